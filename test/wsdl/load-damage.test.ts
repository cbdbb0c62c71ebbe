import { join } from 'node:path';
import { HttpError, Hydra, ParseError, TransportError } from 'soap-hydra';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { bodyOf, folderWith, schema, sequence, wsdlText } from './build.js';
import { ADDRESSING, listening, policy, policyWsdl } from './policy-support.js';

const OP = '<element name="Op" type="int"/>';
const lost = (location = 'gone.xsd') => `<import namespace="urn:o" schemaLocation="${location}"/>`;
/** Adds the operation `Other`, which takes and gives these elements. */
const withOther = (text: string, input: string, output = input) =>
  text
    .replace(
      /(<w:portType[^>]*>)/,
      `<w:message name="I"><w:part name="p" element="${input}"/></w:message><w:message name="O"><w:part name="p" element="${output}"/></w:message>
      $1<w:operation name="Other"><w:input message="t:I"/><w:output message="t:O"/></w:operation>`,
    )
    .replace('<s:binding/>', '$&<w:operation name="Other"/>');
const wrapper = (...fields: string[]) =>
  `<element name="W"><complexType>${sequence(...fields)}</complexType></element>`;

async function load(text: string, files = {}, options = {}) {
  const { logger, warnings } = listening();
  const wsdl = await loadWsdl(join(folderWith({ 'a.wsdl': text, ...files }), 'a.wsdl'), { logger, ...options });
  expect(bodyOf(await wsdl.client().envelopeFor('Op', 1))).toMatch(/^<\S*Op\b[^>]*>1</);
  expect(warnings).toHaveLength(1);
  return { wsdl, warning: warnings[0] };
}

describe('a broken port', () => {
  const port = (binding: string) =>
    `<w:port name="Spare" binding="${binding}"><s:address location="http://127.0.0.1:9/"/></w:port>`;
  const orphan = '<w:binding name="Orphan" type="t:Gone"><s:binding/></w:binding>';

  test.each([
    ['names a port type as its binding', port('t:P'), '', 'the binding "t:P"'],
    ['has a binding without a port type', port('t:Orphan'), orphan, 'the portType "t:Gone"'],
  ])('that %s fails only a client for it, even if it comes first', async (_, spare, top, reason) => {
    const { wsdl, warning } = await load(wsdlText(schema(OP), { top }).replace('<w:port ', `${spare}$&`));
    expect(warning).toContain('The port Spare cannot be used');
    expect(wsdl.operations.map(({ port }) => port)).toEqual(['Port']);
    expect(() => wsdl.client({ port: 'Spare' })).toThrow(ParseError);
    expect(() => wsdl.client({ port: 'Spare' })).toThrow(reason);
    expect(await wsdl.generate()).toContain('class SClient');
  });

  test('a service of broken ports, and a broken binding that no port uses, fail only when chosen', async () => {
    const { wsdl } = await load(
      wsdlText(schema(OP), { top: `${orphan}<w:service name="Old">${port('t:No')}</w:service>` }),
    );
    expect(() => wsdl.client({ service: 'Old' })).toThrow('the binding "t:No"');
    expect(() => wsdl.client({ port: 'Orphan' })).toThrow('The binding Orphan cannot be used');
  });
});

test.each(['<w:input bad:a=""/>', '<bad:note/>', '<w:input a="" a=""/>'])(
  'in a large WSDL with policies, %s in one operation leaves the others usable',
  async (mistake) => {
    const text = policyWsdl({ top: `<!--${'x'.repeat(20_000)}-->`, binding: policy(ADDRESSING) });
    const broken = withOther(text, 't:Op').replace(
      '<w:operation name="Other"/>',
      `<w:operation name="Other"><s:operation/>${mistake}</w:operation>`,
    );
    expect(await (await loadWsdl(broken)).client().envelopeFor('Op', 'a')).toContain('MessageID');
  },
);

describe('an import that fails', () => {
  test.each([
    ['is missing', lost(), {}, 'no such file'],
    ['is an HTML page', lost(), { 'gone.xsd': '<html><p>Help' }, 'an HTML page'],
    ['is not well-formed', lost(), { 'gone.xsd': '<a><b></a>' }, 'line 1'],
    ['is no schema', lost(), { 'gone.xsd': '<a/>' }, 'its root element is a'],
    ['has no usable address', lost('classpath:/o.xsd'), {}, 'no path or http(s) URL'],
    ['is remote, with offline set', lost('http://127.0.0.1:9/o.xsd'), {}, 'the offline option'],
    ['is an include', '<include schemaLocation="gone.xsd"/>', {}, 'no such file'],
  ])('and is unused is a warning: it %s', async (_, reference, files, reason) => {
    expect((await load(wsdlText(schema(reference + OP)), files, { offline: true })).warning).toContain(reason);
  });

  test("the warning goes to the hydra's logger", async () => {
    const { logger, warnings } = listening();
    await loadWsdl(wsdlText(schema(lost() + OP)), { hydra: new Hydra({ logger }) });
    expect(warnings).toEqual([expect.stringContaining('gone.xsd')]);
  });

  test.each([
    ['its input', '', 'o:In', 't:Op', 'element o:In'],
    ['its output', '', 't:Op', 'o:Out', 'element o:Out'],
    ['a required member', wrapper('a', 'b:o:T'), 't:W', 't:Op', 'type o:T'],
    ['its only result', wrapper('result:o:T?'), 't:Op', 't:W', 'type o:T'],
  ])('fails an operation that needs it for %s, before anything is sent', async (_, types, input, output, needed) => {
    const { url, requests } = await serve((_request, response) => response.writeHead(404).end());
    const earlier = '<import namespace="urn:unused" schemaLocation="unused.xsd"/>';
    const { wsdl } = await load(
      withOther(wsdlText(schema(earlier + lost(`${url}/o.xsd`) + OP + types)), input, output),
    );
    const error = await wsdl
      .client({ endpoint: url })
      .invoke('Other', 1)
      .catch((thrown) => thrown);
    expect(error.message).toContain(`The operation Other needs the ${needed}. Cannot load ${url}/o.xsd`);
    expect(error.cause).toBeInstanceOf(HttpError);
    expect(requests).toHaveLength(1);
    expect(await wsdl.generate()).toContain('The operation Other is left out');
  });

  test('for an optional member, fails only an input that has it', async () => {
    const { wsdl } = await load(withOther(wsdlText(schema(lost() + OP + wrapper('a', 'b:o:T?'))), 't:W'));
    expect(await wsdl.client().envelopeFor('Other', { a: 'x' })).toContain('>x<');
    await expect(wsdl.client().envelopeFor('Other', { a: 'x', b: {} })).rejects.toThrow('type o:T');
  });

  test('of a WSDL is named by the port that needs it', async () => {
    const spare = '<w:port name="Spare" binding="o:Far"><s:address location="http://127.0.0.1:9/"/></w:port>';
    const text = wsdlText(schema(OP), { top: '<w:import namespace="urn:o" location="far.wsdl"/>' });
    const { wsdl } = await load(text.replace('</w:service>', `${spare}$&`));
    expect(() => wsdl.client({ port: 'Spare' })).toThrow(/"o:Far".*far\.wsdl/);
  });

  test('by an abort ends the load', async () => {
    const controller = new AbortController();
    const { url } = await serve(() => controller.abort());
    const loading = loadWsdl(wsdlText(schema(lost(`${url}/o.xsd`) + OP)), { signal: controller.signal });
    await expect(loading).rejects.toThrow(TransportError);
  });
});
