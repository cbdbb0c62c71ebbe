import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { xml } from 'soap-hydra';
import { expect, test } from 'vitest';
import { SEED } from '../../support/arbitraries.js';
import { serve } from '../../support/server.js';
import { envelope, loadText, schema, sequence, typeWith, wsdlText } from '../build.js';
import { randomSchema } from './random-schema.js';

/** For a longer search: SCHEMAS=3000 npx vitest run exact-properties --testTimeout 0 */
const SCHEMAS = Number(process.env.SCHEMAS ?? 100);
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const viaJson = (value) => JSON.parse(JSON.stringify(value));

/** What the operation's element says, whatever its prefixes, by a parser that is not ours. */
function contentOf(text: string) {
  const describe = (node) => {
    if (node.nodeType !== 1) return node.nodeValue;
    const attributes = Array.from<Attr>(node.attributes)
      .filter(({ name }) => !name.startsWith('xmlns'))
      .map(({ namespaceURI, localName, value }) => {
        const isType = namespaceURI === XSI && localName === 'type';
        return `{${namespaceURI ?? ''}}${localName}=${isType ? value.replace(/^(.*):/, (_, prefix) => node.lookupNamespaceURI(prefix)) : value}`;
      });
    return [
      `{${node.namespaceURI ?? ''}}${node.localName}`,
      ...attributes.sort(),
      ...Array.from(node.childNodes, describe),
    ];
  };
  return describe(new DOMParser().parseFromString(text, 'text/xml').getElementsByTagNameNS('urn:t', 'Op')[0]);
}

test('an exact output survives JSON, and as input gives the same XML content again', async () => {
  let reply = '';
  const { url } = await serve((_, response) => response.end(reply));
  const logger = { debug() {}, warn() {} };
  const sources = fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat())));
  await fc.assert(
    fc.asyncProperty(sources, async (numbers) => {
      const { xsd, form, instance } = randomSchema((limit) => numbers.next().value % limit);
      const wsdl = await loadText(wsdlText(schema(xsd, `targetNamespace="urn:t" elementFormDefault="${form}"`)));
      const client = wsdl.client({ endpoint: url, exact: true, logger });
      for (const isFaulty of [false, false, false, true, true]) {
        reply = envelope(instance(isFaulty));
        const context = `${xsd}\n${reply}`;
        const output = await client.invoke('Op', xml.raw('')).catch((error) => expect.fail(`${error}\n${context}`));
        expect(viaJson(output), context).toStrictEqual(output);
        if (!isFaulty) expect(JSON.stringify(output), context).not.toMatch(/\$unchecked|\$unknown/);
        const request = await client
          .envelopeFor('Op', viaJson(output))
          .catch((error) => expect.fail(`${error}\n${context}`));
        expect(contentOf(request), `${context}\n${JSON.stringify(output)}`).toEqual(contentOf(reply));
      }
    }),
    { ...SEED, numRuns: SCHEMAS },
  );
});

test.each(['1.1', '1.2'])('any graph goes back as the same graph under SOAP %s encoding', async (version) => {
  const types = `<complexType name="Node">${sequence('n:int', 'next:t:Node?', 'other:anyType?', 'all:t:Nodes?')}</complexType>
    <complexType name="Nodes"><attribute ref="enc:arrayType" w:arrayType="t:Node[]"/></complexType>`;
  const usual = await typeWith(sequence('root:t:Node'), types, { use: 'encoded', options: { version } });
  const exact = await typeWith(sequence('root:t:Node'), types, { use: 'encoded', options: { version, exact: true } });
  const link = fc.option(fc.nat(4), { nil: undefined });
  const graphs = fc.array(fc.record({ next: link, other: link, all: fc.array(fc.nat(4), { maxLength: 3 }) }), {
    minLength: 5,
    maxLength: 5,
  });
  await fc.assert(
    fc.asyncProperty(graphs, async (links) => {
      const nodes = links.map((_, n) => ({ $id: `n${n}`, $type: 'Node', n }));
      links.forEach(({ next, other, all }, n) => {
        Object.assign(nodes[n], { next: nodes[next], other: nodes[other], all: all.map((index) => nodes[index]) });
      });
      const output = await exact.echo({ root: nodes[0] });
      expect(await exact.echo(viaJson(output))).toEqual(output);
      const reached = new Set([(await usual.echo(viaJson(output))).root]);
      for (const { n, next, other, all } of reached) {
        expect({ next: next?.n, other: other?.n, all: all.map((node) => node.n) }).toEqual(links[n]);
        for (const node of [next, other, ...all]) if (node) reached.add(node);
      }
      expect(JSON.stringify(output).match(/"n":/g)).toHaveLength(new Set(Array.from(reached, ({ n }) => n)).size);
    }),
    { ...SEED, numRuns: 15 },
  );
});
