import { ParseError } from '../../common/errors.js';
import { NO_LIMITS } from '../../xml/read/limits.js';
import { parseXml } from '../../xml/read/reader.js';
import { Markup, type OutElement } from '../../xml/write/element.js';
import { cdataSections, escapeAttribute } from '../../xml/write/escape.js';
import { scalarText } from './scalar.js';
import { XmlValue } from './value.js';
import type { BodyWriter } from './writer.js';

const MARKUP = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<\/|<([^\s/>]+)((?:[^>"']|"[^"]*"|'[^']*')*)>/gs;

export function cdata(text: string): XmlValue {
  return new XmlValue((element, writer) => {
    if (typeof text !== 'string') writer.fail('xml.cdata() takes a string.');
    element.children.push(new Markup(cdataSections(scalarText(text, writer))));
  });
}

export function raw(xml: string): XmlValue {
  return new XmlValue((element, writer) => appendMarkup(element, xml, writer.form?.namespace, writer));
}

/** Checks ready XML and appends it. Where it declares no default namespace, it gets `namespace` or else inherits one. */
export function appendMarkup(
  element: OutElement,
  xml: string,
  namespace: string | undefined,
  writer: BodyWriter,
): void {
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
  const isInherited = namespace === undefined || namespace === (writer.namespaceOf('') ?? '');
  element.children.push(new Markup(isInherited ? content : withDefaultNamespace(content, namespace)));
}

/** Declares the namespace on each outermost element of well-formed XML that declares no default of its own. */
function withDefaultNamespace(xml: string, namespace: string): string {
  let depth = 0;
  return xml.replace(MARKUP, (markup, name: string | undefined, rest: string) => {
    if (markup === '</') depth -= 1;
    if (name === undefined) return markup;
    const needsIt = depth === 0 && !/\sxmlns\s*=/.test(rest.replace(/"[^"]*"|'[^']*'/g, ''));
    if (!rest.endsWith('/')) depth += 1;
    return needsIt ? `<${name} xmlns="${escapeAttribute(namespace)}"${rest}>` : markup;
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
