import { expect, test } from 'vitest';
import { redactXml } from '../../src/xml/write/redact.js';

test.each([
  '<w:Password Type="x">hunter2</w:Password>',
  '<Credentials><User>hunter2</User><Credentials>hunter2</Credentials><A>hunter2</A></Credentials>',
  '<ClientToken><![CDATA[hunter2]]></ClientToken>',
  `<Login user="u" apiKey='hunter2'/>`,
  '<member><name>password</name>\n<value><string>hunter2</string></value></member>',
  '<Property name="password" value="hunter2"/><Property name="secret">hunter2</Property>',
  '<Payload>&lt;Password&gt;hunter2&lt;/Password&gt;</Payload>',
  '<Payload><![CDATA[<Password>hunter2</Password>]]></Payload>',
  '<Payload>&#60;Password&#62;hunter2&#x3C;/Password&#x3e;</Payload>',
  '<Payload>&lt;Login pin=&apos;hunter2&apos;/&gt;</Payload>',
  '<Payload>&lt;Inner&gt;&amp;lt;Password&amp;gt;hunter2&amp;lt;/Password&amp;gt;&lt;/Inner&gt;</Payload>',
  `${'<![CDATA['.repeat(20_000)}<Password>hunter2`,
  '<Password>hunter2',
  '<a password="hunter2',
  '<p:Iban>hunter2</p:Iban>',
])('hides the secret in case %#', (xml) => {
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

test('a quoted document stays quoted as it was', () => {
  expect(redactXml('<a>&lt;b&gt;1 &amp;amp; 2&lt;/b&gt;&lt;Pin&gt;3&lt;/Pin&gt;</a>')).toBe(
    '<a>&lt;b&gt;1 &amp;amp; 2&lt;/b&gt;&lt;Pin&gt;[redacted]&lt;/Pin&gt;</a>',
  );
});
