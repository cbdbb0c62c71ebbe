import { inspect } from 'node:util';
import { XmlRpcService } from 'soap-hydra';
import { answer, StubHydra } from 'soap-hydra/testing';
import { expect, test } from 'vitest';
import { failure } from '../support/soap.js';

test.each([
  'Bad login: user=ann password=hunter2',
  'Bad input {"token":"hunter2"}',
  'Bad <Password>hunter2</Password>',
])('a fault that quotes a secret prints without it, and keeps its reason: %s', async (reason) => {
  const hydra = new StubHydra();
  hydra.stub('login', answer.fault(4, reason));
  const error = await failure(new XmlRpcService({ endpoint: 'http://127.0.0.1/', hydra }).call('login'));
  expect(error.reason).toBe(reason);
  expect(error.message).toMatch(/^Fault 4: Bad .*\[redacted\]/);
  expect(inspect(error) + JSON.stringify(error)).not.toContain('hunter2');
});
