// What a WSDL and its policy promise of a reply, and the replies that break the promise.
import { SecurityError, ValidationError } from 'soap-hydra';
import { fromPolicy, verify } from 'soap-hydra/security';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { answering } from '../wsdl/build.js';
import {
  asymmetric,
  BODY,
  encrypted,
  header,
  listening,
  policy,
  policyWsdl,
  signed,
  sp,
} from '../wsdl/policy-support.js';
import { client, draftReply, sealed, server, signReply, timestampXml, WSSE11 } from './support.js';

const DONE = '<Op xmlns="urn:t">done</Op>';
const TICKET = '<Ticket xmlns="urn:t" u:Id="t">7</Ticket>';
const promising = (output: string) => policyWsdl({ binding: policy(asymmetric()), output: policy(output) });

async function ask(
  wsdl: string,
  reply: string,
  plugin = fromPolicy({ ...client, serverCertificate: server.certificate }),
) {
  const { url, requests } = await answering(reply);
  const service = (await loadWsdl(wsdl)).client({ endpoint: url, logger: listening().logger, plugins: [plugin] });
  return { outcome: await service.invoke('Op', 'a').catch((error) => error), sent: requests.length };
}

describe('a signed header block that was wrapped in another of its namespace', () => {
  const good = signReply(draftReply({ header: TICKET, body: DONE }), { ids: ['ts', 'body', 't'] });
  const wrapped = good.replace(TICKET, `<Trace xmlns="urn:t">${TICKET}</Trace>`);
  const declared = policyWsdl({ output: '<s:header message="t:H" part="p" use="literal"/>' })
    .replace('<element name="Op"', '<element name="Ticket" type="int"/>$&')
    .replace('<w:portType', '<w:message name="H"><w:part name="p" element="t:Ticket"/></w:message>$&');

  test.each([
    ['the WSDL declares it', declared, verify({ certificate: server.certificate })],
    ['the policy names it', promising(signed(BODY, header('Ticket', 'urn:t'))), undefined],
    ['the policy names its namespace', promising(signed(BODY, header('', 'urn:t'))), undefined],
  ])('is refused if %s', async (_, wsdl, plugin) => {
    expect((await ask(wsdl, good, plugin)).outcome).toBe('done');
    const { outcome } = await ask(wsdl, wrapped, plugin);
    expect([outcome instanceof SecurityError, outcome.message]).toEqual([
      true,
      expect.stringContaining('belongs outside'),
    ]);
  });

  test('passes for a part of that block if nothing names it', async () => {
    expect((await ask(promising(signed(BODY)), wrapped)).outcome).toBe('done');
  });
});

test('a header that the policy promises encrypted is refused when it comes readable', async () => {
  const wsdl = promising(signed(BODY) + encrypted(header('Ticket', 'urn:t')));
  const { key, data } = sealed(TICKET);
  const hidden = `<EncryptedHeader xmlns="${WSSE11}">${data}</EncryptedHeader>`;
  const good = signReply(draftReply({ header: hidden, security: timestampXml() + key, body: DONE }));
  expect((await ask(wsdl, good)).outcome).toBe('done');
  const { outcome } = await ask(wsdl, signReply(draftReply({ header: TICKET, body: DONE })));
  expect([outcome instanceof SecurityError, outcome.message]).toEqual([
    true,
    expect.stringContaining('header "Ticket" is not encrypted'),
  ]);
});

test('a reply that is promised signed without its Body is not verified, and the client says so once', async () => {
  const { url } = await answering(draftReply({ body: DONE }));
  const { logger, warnings } = listening();
  const wsdl = await loadWsdl(promising(signed(header('Ticket', 'urn:t'))));
  const service = wsdl.client({ endpoint: url, logger, plugins: [fromPolicy(client)] });
  expect([await service.invoke('Op', 'a'), await service.invoke('Op', 'b', {})]).toEqual(['done', 'done']);
  expect(warnings).toEqual([expect.stringMatching(/replies of Op.* not verified/)]);
});

test('under RSA 1.5, an encrypted signature counts like an encrypted Body', async () => {
  const suite = sp('AlgorithmSuite', sp('Basic128Rsa15'));
  const under = (more, output) =>
    ask(policyWsdl({ binding: policy(asymmetric({ suite, more }), signed(BODY)), output: policy(output) }), DONE);
  // Whether either is sent depends on this Node's OpenSSL.
  expect((await under(sp('EncryptSignature'), '')).sent).toBe((await under('', encrypted(BODY))).sent);
});

test.each([
  ['<sp:SignedElements><sp:XPath>//Amount[1]</sp:XPath></sp:SignedElements>', 'signed elements at //Amount[1]'],
  ['<wsp:PolicyReference URI="#gone"/>', 'the missing policy #gone'],
])('a promise that cannot be checked is named before anything is sent: %#', async (output, words) => {
  const { outcome, sent } = await ask(promising(output), draftReply({ body: DONE }));
  expect([outcome instanceof ValidationError, outcome.message, sent]).toEqual([
    true,
    expect.stringContaining(words),
    0,
  ]);
});
