import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadWsdl } from 'soap-hydra/wsdl';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { cli } from '../cli/support.js';
import { answering, DEPOT, elements, envelope, loadText, SHOP, schema, sequence, wsdlText } from './build.js';
import { compile, scratchFolder } from './support.js';

const scratch = scratchFolder();
afterAll(scratch.remove);

const HEAD = `import { attachment, type HeaderBlocks, type XmlInput, type XmlNode, xml } from 'soap-hydra';
  import type { ClientOptions, Input, InvokeArguments } from 'soap-hydra/wsdl';
  import { expectTypeOf } from 'vitest';`;

/** Writes a client and a program that uses it as `m`, for the last test to compile, and gives the client's class. */
async function program(name: string, wsdl, options: object, text: string) {
  writeFileSync(join(scratch.folder, `${name}.ts`), await wsdl.generate({ className: 'Client', ...options }));
  writeFileSync(join(scratch.folder, `use-${name}.ts`), `${HEAD}\nimport * as m from './${name}.js';\n${text}`);
  return (await import(join(scratch.folder, `${name}.ts`))).Client;
}

const EVERYTHING = wsdlText(
  schema(
    `<element name="Op" type="t:All"/>
    <complexType name="All"><sequence>
      ${elements('long:long', 'at:dateTime', 'bytes:base64Binary', 'hex:hexBinary', 'size:double', 'zip:t:Zip', 'open:anyType')}
      ${elements('loose:anySimpleType', 'links:t:Link*', 'map:a:Map', 'constructor?')}
      <element name="count" type="int" default="1"/><element name="pet" type="t:Pet" nillable="true"/>
      <choice><sequence>${elements('a', 'id:int')}</sequence><sequence>${elements('b', 'id:string')}</sequence></choice>
      <element ref="xs:schema"/><any namespace="##other" minOccurs="0"/>
    </sequence><attribute name="open" type="boolean" default="true"/><anyAttribute/></complexType>
    <simpleType name="Zip"><restriction base="int"><pattern value="\\d{5}"/></restriction></simpleType>
    <complexType name="Link">${sequence('next:t:Link?')}<attribute name="Id" type="ID"/><attribute name="Ref" type="IDREF"/></complexType>
    <complexType name="Pet">${sequence('name')}</complexType>
    <complexType name="Dog"><complexContent><extension base="t:Pet">${sequence('tag:anyType')}</extension></complexContent></complexType>`,
    'targetNamespace="urn:t" xmlns:a="http://xml.apache.org/xml-soap"',
  ),
);
const GOES_BACK = `const client = new m.Client();
  const all = await client.op({} as m.AllInput);
  await client.op(all);
  await client.invoke('Op', all);
  export const plain: m.AllInput = all;`;

test('the default types, and all that an input may hold beside them', async () => {
  const Client = await program(
    'usual',
    await loadText(EVERYTHING),
    { maps: true },
    `${GOES_BACK}
    expectTypeOf(all.$unknown).toEqualTypeOf<XmlNode[] | undefined>();
    expectTypeOf(all.map).toEqualTypeOf<Map<unknown, unknown>>();
    expectTypeOf(all.id).toEqualTypeOf<number | string>();
    await client.op({ ...all, long: xml.omit(), at: xml.raw('0'), '@open': xml.omit(), links: [xml.raw('')], bytes: attachment(new Uint8Array(1)) });
    await client.op({ ...all, open: (builder) => builder.ele('a'), $unknown: { New: 1 }, $attributes: { a: 'b' } });
    await client.invoke('Op', { ...all, pet: { $type: 'Dog', name: xml.cdata('a'), tag: 1, $unknown: ['<a/>'] } });
    export const wide: Input<m.AllInput> = { ...all, size: xml.typed('xsd:int', 1) };
    // A program may read the input types.
    expectTypeOf(plain.size).toEqualTypeOf<number>();
    expectTypeOf<NonNullable<Parameters<m.Client['op']>[0]['pet']>['name']>().toEqualTypeOf<string>();
    export class Logged extends m.Client { override op(input: m.AllInput) { return super.op(input); } }
    export const open: XmlInput = plain.open;
    // @ts-expect-error
    await client.op({ ...all, size: '1' });
    // @ts-expect-error
    await client.op({ ...all, pet: { name: 'a', nmae: 'a' } });
    // @ts-expect-error
    await client.op({ ...all, pet: { $type: 'Dog', name: 'a' } });
    // @ts-expect-error
    await client.op({ ...all, pet: { $type: 'Cat', name: 'a' } });`,
  );
  const { url } = await answering(envelope('<t:Op><map><item><key>k</key><value>v</value></item></map></t:Op>'));
  expect((await new Client({ endpoint: url }).op(xmlOnly)).map).toEqual(new Map([['k', 'v']]));
});

/** An input with no elements, whatever the schema requires. */
const xmlOnly = { $unchecked: true };

test('an exact client has the types of what it gives', async () => {
  const reply = `<t:Op><long>1</long><at>0000-00-00</at><bytes>AQ==</bytes><hex>0a</hex><size>INF</size><zip>00501</zip>
    <open xsi:type="xs:decimal">1.50</open><loose xsi:type="xs:date">2031-04-05</loose><map/><count/>
    <pet xsi:type="t:Dog" xsi:nil="true"/><b/><id>x</id><xs:schema/><o:extra/></t:Op>`;
  const { url } = await answering(envelope(reply));
  const wsdl = await loadText(EVERYTHING);
  const output = await wsdl.client({ endpoint: url, exact: true }).invoke('Op', xmlOnly);
  const Client = await program(
    'exact',
    wsdl,
    { exact: true },
    `${GOES_BACK}
    export const real: Omit<m.All, 'constructor'> = ${JSON.stringify(output)};
    expectTypeOf([all.long, all.at, all.bytes, all.hex, all.zip, all.schema]).toEqualTypeOf<string[]>();
    expectTypeOf(all.size).toEqualTypeOf<number | string>();
    expectTypeOf(all['@open']).toEqualTypeOf<boolean | undefined>();
    expectTypeOf(all.$any).toEqualTypeOf<string[] | undefined>();
    expectTypeOf(all.links[0]!.$ref).toEqualTypeOf<string | undefined>();
    if (all.pet && !all.pet.$nil) expectTypeOf(all.pet.name).toEqualTypeOf<string>();
    await client.op({ ...all, at: new Date(), long: 1n, links: [{ $id: '1', next: { $ref: '1' } }] });`,
  );
  expect(await new Client({ endpoint: url }).op(xmlOnly)).toEqual(output);
});

test('under SOAP encoding, an exact object may be a reference', async () => {
  const wsdl = await loadWsdl(DEPOT);
  const Client = await program(
    'encoded',
    wsdl,
    { exact: true, operations: ['restock'] },
    `const client = new m.Client();
    const { restocked } = await client.restock({ factor: 1, items: [] });
    await client.restock({ factor: 1, items: restocked });
    for (const item of restocked ?? []) if (item.$ref === undefined) expectTypeOf(item.sku).toEqualTypeOf<string>();`,
  );
  const items = [{ $id: 'a', sku: 'a', count: 1 }, { $ref: 'a' }];
  expect(await new Client().envelopeFor('restock', { factor: 1, items })).toContain('href="#');
});

test('conversions have their types, and the client requires them', async () => {
  writeFileSync(
    join(scratch.folder, 'money.ts'),
    'export class Money { #cents = 0; toFixed() { return String(this.#cents); } }',
  );
  const convert = { decimal: './money.js#Money', 'Customer/@id': 'string|null', Address: 'string[]' };
  const wsdl = await loadWsdl(SHOP);
  const code = await program(
    'converted',
    wsdl,
    { convert },
    `import { Money } from './money.js';
    const client = new m.Client({ convert: {
      decimal: { read: () => new Money(), write: (money) => money.toFixed() },
      'Customer/@id': { read: String },
      Address: { read: (address: { City: string }) => [address.City], write: ([City]) => ({ City }) },
    } });
    const { Customer: customer } = await client.getCustomer({ Id: 1 });
    expectTypeOf(customer.Balance).toEqualTypeOf<Money | undefined>();
    expectTypeOf(customer['@id']).toEqualTypeOf<string | null | undefined>();
    await client.saveCustomer(customer);
    // @ts-expect-error
    await client.saveCustomer({ ...customer, Balance: '1.50' });
    // @ts-expect-error
    new m.Client({ convert: { decimal: { read: Number }, 'Customer/@id': { read: String }, Address: { read: () => [] } } });
    // @ts-expect-error
    new m.Client();`,
  ).then(() => wsdl.generate({ convert, exact: true }));
  const flags = Object.entries(convert).flatMap((pair) => ['--convert', pair.join('=')]);
  expect((await cli(['generate', SHOP, '--exact', ...flags])).stdout).toBe(code);
  await expect(wsdl.generate({ convert: { Adress: 'string' } })).rejects.toThrow('Did you mean "Address"?');
  await expect(wsdl.generate({ convert: { decimal: 'a; run()' } })).rejects.toThrow('convert.decimal');
});

test('an overridden soapHeaders is checked', async () => {
  const subclass = (member: string) => `class extends m.Client { protected override ${member} },`;
  const right = [
    "soapHeaders() { return { Session: { Account: 1, Ticket: process.env.TICKET }, Trace: 'x' }; }",
    'async soapHeaders(name: string) { return name ? { Session: xml.mustUnderstand({}) } : undefined; }',
    "soapHeaders() { return { 'wsse:Security': {} }; }",
    'soapHeaders(): HeaderBlocks { return {}; }',
    'async soapHeaders(): Promise<HeaderBlocks> { return {}; }',
    'soapHeaders(): Record<string, unknown> { return {}; }',
    "async soapHeaders(name: string) { return { ...(await super.soapHeaders(name)), Trace: 'x' }; }",
  ];
  const wrong = [
    "soapHeaders() { return { Session: { Account: 'one', Ticket: 't' } }; }",
    "async soapHeaders() { return { Session: { Account: 1, Tikcet: 't' } }; }",
  ];
  const classes = [...right.map(subclass), ...wrong.map((member) => `// @ts-expect-error\n${subclass(member)}`)];
  const Client = await program(
    'headers',
    await loadWsdl(SHOP),
    {},
    `export const all = [\n${classes.join('\n')}\n];
    await new m.Client().getCustomer({ Id: 1 }, { soapHeaders: { Session: { Account: 1, Ticket: xml.cdata('t') } } });
    export class Logged extends m.Client {
      override invoke<Name extends keyof m.ClientOperations>(name: Name, ...given: InvokeArguments<m.ClientOperations[Name]>) {
        return super.invoke(name, ...given);
      }
    }
    export const make = (options: ClientOptions) => new m.Client(options);`,
  );
  expect(await new Client().envelopeFor('Ping')).not.toContain('Header');
});

test('a program written for a stored client compiles with a new one', async () => {
  const stored = readFileSync(new URL('generated.test-d.ts', import.meta.url), 'utf8');
  const text = stored.replace('../../fixtures/wsdl/format-1/shop.js', './shop.js');
  expect(text).not.toBe(stored);
  writeFileSync(join(scratch.folder, 'use-shop.ts'), text);
  writeFileSync(join(scratch.folder, 'shop.ts'), await (await loadWsdl(SHOP)).generate());
});

test('thousands of types compile, most of them of one family', async () => {
  const kinds = ['int', 'string?', 'anyType?', 't:Data?', 'dateTime*'];
  const types = Array.from({ length: 3400 }, (_, n) => {
    const members = kinds.flatMap((kind, bit) =>
      (n >> bit) & 1 ? `f${bit}x${n}:${kind.replace('Data', n % 5 ? `T${n >> 1}` : 'T0')}` : [],
    );
    const content =
      n === 0
        ? ''
        : `<complexContent><extension base="t:T${n >> 4}">${sequence(...members)}</extension></complexContent>`;
    return `<complexType name="T${n}">${content}</complexType>`;
  });
  const wsdl = await loadText(
    wsdlText(
      schema(`<element name="Op"><complexType>${sequence('data:t:T0')}</complexType></element>${types.join('')}`),
    ),
  );
  const text = `const client = new Client();
    const output = await client.op({ data: { $type: 'T1', f0x1: 1 } });
    await client.op(output);`;
  const { folder, remove } = scratchFolder();
  onTestFinished(remove);
  writeFileSync(join(folder, 'large.ts'), (await wsdl.generate({ className: 'Client' })) + text);
  expect(compile(folder)).toEqual([]);
});

test.each([false, true])(
  'all the programs compile, with exactOptionalPropertyTypes: %s',
  (exactOptionalPropertyTypes) => {
    expect(compile(scratch.folder, { noUnusedLocals: false, exactOptionalPropertyTypes })).toEqual([]);
  },
);
