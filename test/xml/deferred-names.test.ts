import { ParseError } from 'soap-hydra';
import { expect, test } from 'vitest';
import { failure } from '../support/soap.js';
import { bodyOf, loadText, schema, wsdlText } from '../wsdl/build.js';

const PADDING = `<!--${' '.repeat(17_000)}-->`;
const withFlaw = (flaw, usedType, padding = PADDING) =>
  wsdlText(
    schema(
      `${padding}<element name="Op" type="${usedType}"/><complexType name="Flawed"><sequence>\n${flaw}</sequence></complexType>`,
    ),
  );
const request = async (text, input) => bodyOf(await (await loadText(text)).client().envelopeFor('Op', input));

test.each([
  ['<element name="a" name="b" type="int"/>', /attribute is repeated/],
  ['<element name="a" type="int" nowhere:note="x"/>', /"nowhere:note" is not declared/],
  ['<nowhere:element name="a" type="int"/>', /"nowhere:element" is not declared/],
])('%s in a large WSDL fails only the definition that has it', async (flaw, message) => {
  expect(await request(withFlaw(flaw, 'int'), 7)).toContain('>7<');
  const text = withFlaw(flaw, 't:Flawed');
  const error = await failure(request(text, { a: 1 }));
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(message);
  expect(text.split('\n')[error.line - 1].slice(error.column - 1)).toContain(flaw);
  await expect(loadText(withFlaw(flaw, 'int', ''))).rejects.toThrow(ParseError);
});
