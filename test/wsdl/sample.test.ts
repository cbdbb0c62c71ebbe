import { expect, test } from 'vitest';
import { Pattern } from '../../src/wsdl/sample/pattern.js';
import { elements, sequence, typeWith } from './build.js';

const derived = (name: string, base: string, content: string) =>
  `<complexType name="${name}"><complexContent><extension base="t:${base}">${content}</extension></complexContent></complexType>`;

/** The sample, as it is sent. */
async function sent(content: string, others = '') {
  const { wsdl, write } = await typeWith(content, others);
  return write(wsdl.sample('Op'));
}

test('an optional element that can have no value is left out', async () => {
  const others = `<element name="Open" type="string" abstract="true"/><complexType name="Void" abstract="true"/>
    <complexType name="Loop">${sequence('loop:t:Loop')}</complexType>`;
  const optional = `<element ref="t:Open" minOccurs="0"/>${elements('a:t:Void?', 'b:t:Loop?', 'c:t:Missing?', 'd:IDREF?')}`;
  const choice = `<choice><element ref="t:Open"/>${elements('e:t:Loop', 'f:int')}</choice>`;
  expect(await sent(`<sequence>${optional}${choice}</sequence>`, others)).toBe('<f>1</f>');
});

test('of the types and branches that may stand in a place, one that ends is taken', async () => {
  const others = `<complexType name="Step" abstract="true"/>${derived('Again', 'Step', sequence('step:t:Step'))}
    ${derived('Hold', 'Step', `<choice>${elements('next:t:Step', 'minutes:int')}</choice>`)}`;
  expect(await sent(sequence('step:t:Step'), others)).toBe('<step xsi:type="tns:Hold"><minutes>1</minutes></step>');
});

test('links that are required and nillable end in null', async () => {
  const names = [...'ABCDEFGH'];
  const links = `<sequence>${names.map((name) => `<element name="${name}" type="t:${name}" nillable="true"/>`).join('')}</sequence>`;
  const xml = await sent(links, names.map((name) => `<complexType name="${name}">${links}</complexType>`).join(''));
  expect(xml).toMatch(/^<A><A xsi:nil="true"\/><B xsi:nil="true"\/>/);
  expect(xml.length).toBeLessThan(10_000);
});

test('a required wildcard gets an element in a namespace that it allows', async () => {
  expect(await sent('<sequence><any namespace="urn:a urn:b"/></sequence>')).toBe('<any xmlns="urn:a"/>');
});

test('facets add up along a chain of restrictions, and stay out of generated code', async () => {
  const { wsdl } = await typeWith(
    sequence('code:t:Short'),
    `<simpleType name="Code"><restriction base="string"><pattern value="[A-Z]+-\\d"/></restriction></simpleType>
     <simpleType name="Short"><restriction base="t:Code"><length value="5"/></restriction></simpleType>`,
  );
  expect(wsdl.sample('Op')).toEqual({ code: 'AAA-1' });
  expect(await wsdl.generate()).not.toContain('A-Z');
});

test.each([
  ['^a$', '^a$', 'a'],
  ['[a-z-[aeiou]]{2}', 'bb', 'ab'],
  ['[^\\s-]\\P{L}\\.?', 'a1', '-1'],
  ['\\i\\c*|', 'a', '1a'],
  ['(a*)*(a?){3}b', 'b', 'a'.repeat(100)],
  ['[+\\-]\\p{IsGreek}{x', '-α{x', '+a{x'],
])('the pattern %s gives %s', (source, example, other) => {
  const pattern = new Pattern(source);
  expect([pattern.example(0, 0), pattern.matches(example), pattern.matches(other)]).toEqual([example, true, false]);
});
