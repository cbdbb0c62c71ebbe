import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { attachment, mtom, SoapService, xs } from 'soap-hydra';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, need, PYTHON, startProgram } from '../support/programs.js';

test('Spyne gets the bytes of an MTOM attachment', async () => {
  need('python3-spyne python3-lxml', PYTHON, '-c', 'import spyne, lxml');
  const port = await freePort();
  onTestFinished(
    await startProgram(port, PYTHON, [fileURLToPath(new URL('spyne_upload.py', import.meta.url)), `${port}`]),
  );
  const service = new SoapService({
    endpoint: `http://127.0.0.1:${port}/`,
    namespace: 'urn:example:uploads',
    plugins: [mtom()],
  });
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const reply = await service.call('Upload', { Data: attachment(bytes) });
  expect(reply.one('UploadResult', xs.string)).toBe(createHash('sha256').update(bytes).digest('hex'));
});
