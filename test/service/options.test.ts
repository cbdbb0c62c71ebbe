import { Hydra, SoapService, XmlRpcService } from 'soap-hydra';
import { expect, test, vi } from 'vitest';

const endpoint = 'http://127.0.0.1/';

test.each([SoapService, XmlRpcService])('%o warns once of credentials that it ignores', async (Service) => {
  const logger = { debug() {}, warn: vi.fn() };
  const service = new Service({ endpoint, namespace: '', hydra: new Hydra({ logger }), password: 'hunter2' });
  await service.envelope('Op', undefined, { username: 'someone' });
  expect(logger.warn.mock.calls).toEqual([[expect.stringContaining("auth: { type: 'basic'"), {}]]);
  expect(JSON.stringify(logger.warn.mock.calls)).not.toContain('hunter2');
});

test('a subclass that turns them into auth gets no warning, and a call that has them does', async () => {
  const logger = { debug() {}, warn: vi.fn() };
  const credentials = { username: 'someone', password: 'hunter2' };
  new XmlRpcService({ endpoint, logger, ...credentials, auth: { type: 'basic', ...credentials } });
  expect(logger.warn).not.toHaveBeenCalled();
  await new XmlRpcService({ endpoint, logger }).envelope('a', [], credentials);
  expect(logger.warn).toHaveBeenCalledOnce();
});
