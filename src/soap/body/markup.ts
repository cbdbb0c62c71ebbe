import { ParseError } from '../../common/errors.js';
import { NO_LIMITS } from '../../xml/read/limits.js';
import { parseXml } from '../../xml/read/reader.js';
import { Markup } from '../../xml/write/element.js';
import { cdataSections } from '../../xml/write/escape.js';
import { scalarText } from './scalar.js';
import { XmlValue } from './value.js';
import type { BodyWriter } from './writer.js';

export function cdata(text: string): XmlValue {
  return new XmlValue((element, writer) => {
    if (typeof text !== 'string') writer.fail('xml.cdata() takes a string.');
    element.children.push(new Markup(cdataSections(scalarText(text, writer))));
  });
}

export function raw(xml: string): XmlValue {
  return new XmlValue((element, writer) => {
    if (typeof xml !== 'string') writer.fail('xml.raw() takes a string.');
    const content = scalarText(xml, writer).replace(/^\uFEFF?\s*<\?xml\s[^>]*\?>/, '');
    try {
      const options = { ...NO_LIMITS, fragment: inheritedPrefixes(content, writer) };
      parseXml(content, options);
      // The parser finds this mistake only inside an element.
      if (content.includes(']]>')) parseXml(`<a>${content}</a>`, options);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      writer.fail(`xml.raw() takes well-formed XML; text needs no wrapper. ${error.message}`);
    }
    element.children.push(new Markup(content));
  });
}

/** Declares each known prefix that the text seems to use, in a name or in a value. One too many does no harm. */
function inheritedPrefixes(xml: string, writer: BodyWriter): Map<string, string> {
  const inherited = new Map<string, string>();
  for (const [, prefix = ''] of xml.matchAll(/[<\s"'>]([^<\s"'>/:]{1,64}):/g)) {
    const namespace = writer.namespaceOf(prefix);
    if (!namespace || inherited.has(prefix)) continue;
    writer.declare(`${prefix}:name`);
    inherited.set(prefix, namespace);
  }
  return inherited;
}
