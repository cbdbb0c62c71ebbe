import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { bodyOf, envelope, folderWith, schema, wsdlText } from '../wsdl/build.js';
import { cli } from './support.js';

const TYPE = `<element name="Op" type="t:Node"/><complexType name="Node"><sequence>
  <element name="At" type="dateTime" minOccurs="0"/><element name="Size" type="double" minOccurs="0"/>
  <element name="Next" type="t:Node" minOccurs="0"/><element name="Other" type="t:Node" minOccurs="0"/>
</sequence></complexType>`;

async function service(reply: string, use = 'literal') {
  const wsdl = join(folderWith({ 'a.wsdl': wsdlText(schema(TYPE), { use }) }), 'a.wsdl');
  const { url, requests } = await serve((_, response) => response.end(envelope(reply)));
  const run = (command: string, stdin: string, ...flags: string[]) =>
    cli([command, wsdl, 'Op', '-', '--endpoint', url, ...flags], { stdin });
  return { run, lastBody: () => bodyOf(requests.at(-1).text) };
}

test('--exact prints what was read, and takes it back', async () => {
  const inside = '<At>2031-04-05T06:07:08.1234567+02:00</At><Size>INF</Size>';
  const { run, lastBody } = await service(`<t:Op>${inside}<New>1</New></t:Op>`);
  const { stdout } = await run('call', '{}', '--exact');
  expect(JSON.parse(stdout)).toMatchObject({
    At: '2031-04-05T06:07:08.1234567+02:00',
    $unknown: [expect.stringContaining('<New')],
  });
  await run('call', stdout, '--exact');
  const sent = lastBody();
  expect(sent).toMatch(/08\.1234567\+02:00<\/At><Size>INF<\/Size><New[^>]*>1<\/New>/);
  const batch = await run('batch', JSON.stringify(JSON.parse(stdout)), '--exact');
  expect([JSON.parse(batch.stdout).value, lastBody()]).toEqual([JSON.parse(stdout), sent]);
  expect(JSON.parse((await run('call', '{}')).stdout).$unknown).toEqual([expect.stringMatching(/^<New.*>1<\/New>$/)]);
});

test('a result that contains itself is printed with references, and a shared object in each place', async () => {
  const cyclic = await service(
    '<t:Op><Next href="#a"/></t:Op><n id="a"><Size>1</Size><Next href="#a"/></n>',
    'encoded',
  );
  const { stdout } = await cyclic.run('call', '{}');
  expect(JSON.parse(stdout)).toEqual({ Next: { $id: '1', Size: 1, Next: { $ref: '1' } } });
  expect((await cyclic.run('call', stdout)).code).toBe(0);
  expect(cyclic.lastBody()).toContain('href="#');
  expect((await cyclic.run('batch', '{}', '--output-format', 'csv')).stdout).toContain('result.Next.Next.$ref');

  const shared = await service(
    '<t:Op><Next href="#a"/><Other href="#a"/></t:Op><n id="a"><Size>1</Size></n>',
    'encoded',
  );
  expect(JSON.parse((await shared.run('call', '{}')).stdout)).toEqual({ Next: { Size: 1 }, Other: { Size: 1 } });
});

test.each([
  ['maxResponseBytes=20', 'Raise --option maxResponseBytes.'],
  ['maxDepth=3', 'Raise --option maxDepth if'],
])('--option %s is named by the error that it causes', async (option, advice) => {
  const { run } = await service('<t:Op><Next><Next/></Next></t:Op>');
  expect((await run('call', '{}', '--option', option)).stderr).toContain(advice);
});

test("a fault's words are not taken for the library's advice", async () => {
  const { run } = await service(
    '<e:Fault><faultcode>e:Client</faultcode><faultstring>Check the port option</faultstring></e:Fault>',
  );
  expect((await run('call', '{}')).stderr).toContain('Check the port option');
});
