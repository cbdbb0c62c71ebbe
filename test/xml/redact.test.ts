import { expect, test } from 'vitest';
import { redactXml } from '../../src/xml/redact.js';

test.each([
  '<w:Password Type="x">hunter2</w:Password>',
  '<Credentials><User>hunter2</User><Credentials>hunter2</Credentials><A>hunter2</A></Credentials>',
  '<ClientToken><![CDATA[hunter2]]></ClientToken>',
  `<Login user="u" apiKey='hunter2'/>`,
  '<member><name>password</name>\n<value><string>hunter2</string></value></member>',
  '<Property name="password" value="hunter2"/><Property name="secret">hunter2</Property>',
  '<Payload>&lt;Password&gt;hunter2&lt;/Password&gt;</Payload>',
  '<Payload><![CDATA[<Password>hunter2</Password>]]></Payload>',
  '<Password>hunter2',
  '<a password="hunter2',
  '<p:Iban>hunter2</p:Iban>',
])('hides the secret in %s', (xml) => {
  const redacted = redactXml(`<Name>kept</Name>${xml}`, ['IBAN']);
  expect(redacted).not.toContain('hunter2');
  expect(redacted).toMatch(/^<Name>kept<\/Name>.*\[redacted\]/s);
});

test('leaves all else as it is', () => {
  const xml =
    '<?xml version="1.0"?><a xmlns:token="urn:t"><Password/><Passenger k="a>b">1 &lt; 2</Passenger><![CDATA[<!x>]]><!-- c --></a>';
  expect(redactXml(xml)).toBe(xml);
  expect(redactXml('<a><Pin>1</Pin><b>2</b></a>')).toBe('<a><Pin>[redacted]</Pin><b>2</b></a>');
});
