import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { folderWith, SHOP } from '../wsdl/build.js';
import { cli } from './support.js';

test('generate replaces only what it wrote', async () => {
  const folder = folderWith({ 'mine.ts': 'export class Mine {}' });
  const generate = async (file) => (await cli(['generate', SHOP, '-o', join(folder, file)])).code;
  expect([await generate('client.ts'), await generate('client.ts'), await generate('mine.ts')]).toEqual([0, 0, 2]);
  expect(readFileSync(join(folder, 'mine.ts'), 'utf8')).toBe('export class Mine {}');
});

test('a dry run leaves earlier results alone', async () => {
  const results = join(folderWith({ 'results.jsonl': '{"row":1}' }), 'results.jsonl');
  const { code } = await cli(['batch', SHOP, 'GetCustomer', '-', '--dry-run', '-o', results], { stdin: '{"Id":1}' });
  expect([code, readFileSync(results, 'utf8')]).toEqual([2, '{"row":1}']);
});

test.each([
  [['in.json'], /write @in\.json/],
  [['{"Id":1}', '--auth', 'wsse'], /SOAP_HYDRA_USERNAME/],
  [['{"Id":1}', '--encoded'], /go with --namespace/],
  [['{"Id":1}', '--soap-headers', '{"session":{}}'], /Did you mean "Session"/],
])('call with %j names the fix', async (args, fix) => {
  expect(await cli(['call', SHOP, 'GetCustomer', ...args, '--dry-run'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(fix),
  });
});

test('an address that gives no WSDL gets a hint', async () => {
  const { url } = await serve((_, response) => response.writeHead(405).end());
  expect((await cli(['describe', url])).stderr).toMatch(/HTTP 405.*\?wsdl/);
});
