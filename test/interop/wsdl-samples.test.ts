import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { need } from '../support/programs.js';
import { bodyOf, folderWith, loadText, schema, wsdlText } from '../wsdl/build.js';

/** A base type, then its facets. */
const RESTRICTIONS = String.raw`
  string length=2
  string minLength=300
  string maxLength=0
  token maxLength=2 enumeration=long enumeration=ok
  anyURI maxLength=5
  language length=5 pattern=[a-z]{2}-[A-Z]{2}
  base64Binary length=16
  hexBinary minLength=3 maxLength=4
  NMTOKENS minLength=3
  int minInclusive=1900 maxInclusive=2100
  int maxExclusive=-5
  int pattern=\d{4} minInclusive=1000
  unsignedByte maxExclusive=1
  long minExclusive=9007199254740993
  negativeInteger totalDigits=1
  decimal fractionDigits=0
  decimal totalDigits=2 fractionDigits=1
  decimal minExclusive=0 maxExclusive=1
  decimal minExclusive=0.001 maxExclusive=0.002
  decimal minExclusive=99.5
  decimal maxExclusive=-0.5
  decimal pattern=\d{3}\.\d{4}
  double minInclusive=1E5
  float minExclusive=0 maxInclusive=0.5
  date maxInclusive=2020-12-31
  date minExclusive=2040-01-01
  dateTime maxExclusive=2000-01-01T00:00:00Z
  dateTime pattern=\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d
  dateTime pattern=.+[+\-]\d\d:\d\d
  time minExclusive=09:00:00
  gYear maxInclusive=1999
  duration maxInclusive=PT1H
  duration pattern=PT\d+M
  string pattern=[A-Z]{2}[0-9]{2}[a-zA-Z0-9]{1,30} minLength=15
  string pattern=[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}
  string pattern=\d{5}|\d{9} minLength=6
  string pattern=(\d\d)+ length=6
  string pattern=[^@]+@[^\.]+\..+
  string pattern=\p{Lu}\p{IsBasicLatin}*[#%]
  ID
  ID`
  .trim()
  .split('\n')
  .map((line) => line.trim().split(' '));

test('libxml2 finds a sample valid by every kind of facet', async () => {
  need('libxml2-utils', 'xmllint', '--version');
  const members = RESTRICTIONS.map(([base, ...facets], index) => {
    const inside = facets.map((facet) => facet.replace(/^(\w+)=(.*)/, '<$1 value="$2"/>')).join('');
    return `<element name="${base}${index}"><simpleType><restriction base="${base}">${inside}</restriction></simpleType></element>`;
  });
  const types = schema(
    `<element name="Op"><complexType><sequence>${members.join('')}</sequence></complexType></element>`,
  );
  const wsdl = await loadText(wsdlText(types));
  const body = bodyOf(await wsdl.client().envelopeFor('Op', wsdl.sample('Op')));
  const input = body.replace('<tns:Op', '$& xmlns:tns="urn:t"');
  const xsd = join(folderWith({ 'a.xsd': types }), 'a.xsd');
  expect(spawnSync('xmllint', ['--noout', '--schema', xsd, '-'], { input, encoding: 'utf8' }).stderr).toBe(
    '- validates\n',
  );
});
