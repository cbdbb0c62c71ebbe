import { attachment, Hydra, SoapService, ValidationError, XmlRpcService } from 'soap-hydra';
import { answer, RecordingHydra, StubHydra } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { failure } from '../support/soap.js';
import { SHOP } from '../wsdl/build.js';

const endpoint = 'http://127.0.0.1/';
const rpc = (options = {}) => new XmlRpcService({ endpoint, hydra: new StubHydra(), ...options });

test.each([
  [() => new Hydra({ concurrency: 5 }), /Hydra.concurrency.*Did you mean maxConcurrency/],
  [() => new Hydra({ plugins: [] }), /Hydra.plugins.*There are: maxConcurrency/],
  [() => new Hydra().batch([], () => 1, { rateLimit: { limit: 1 } }), /batch.rateLimit/],
  [() => new StubHydra().get(endpoint, { timout: 1 }), /Did you mean timeout/],
  [() => new StubHydra().get(endpoint, { haeders: {} }), /Did you mean headers/],
  [() => new StubHydra().get(endpoint, { user_agent: 'a' }), /Did you mean userAgent/],
  [() => new StubHydra({ fixture: '.' }), /Did you mean fixtures/],
  [() => new RecordingHydra({ recordings: '.', mode: 'off' }), /RecordingHydra.mode/],
  [() => answer.fault('Client', 'No', { details: {} }), /Did you mean detail/],
  [() => answer.fault('No'), /a code, then a reason/],
  [() => new StubHydra().stub('Op', 'customer.xml'), /answer\.fixture/],
  [() => rpc({ retries: 5 }), /Did you mean retry/],
  [() => rpc().call('add', [], { shema: z.string() }), /Did you mean schema/],
  [() => rpc().call('add', [], { hydra: new StubHydra() }), /only on the service/],
  [() => new SoapService({ endpoint, namespace: '', soapAction: 'a' }), /Did you mean action/],
  [async () => (await loadWsdl(SHOP)).client({ url: endpoint }), /Did you mean endpoint/],
  [() => attachment(new Uint8Array(), { type: 'a/b' }), /attachment.type/],
  [() => rpc().multicall([{ method: 'add', args: [1] }]), /calls\[0\].args/],
  [() => rpc().call('add', [], z.string()), /\{ schema \}/],
  [() => rpc().call('add', [Promise.resolve(1)]), /Await it/],
])('a misplaced or misspelt option is refused: case %#', async (mistake, message) => {
  const error = await failure(mistake);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.message).toMatch(message);
});

test('an error that would have been retried says why it was not', async () => {
  const service = rpc();
  service.hydra.stub('a', answer.status(503));
  service.hydra.stub('b', answer.status(500));
  await expect(service.call('a')).rejects.toThrow(/not marked idempotent/);
  expect((await failure(service.call('b'))).message).not.toMatch(/idempotent/);
});

test("a subclass's own options pass through", async () => {
  const service = rpc({ url: endpoint, user: 'a', session: 'b', token: 'c', region: 'd', path: 'e' });
  expect(await service.envelope('add', [], { tenant: 1 })).toContain('add');
});
