import { isDate, isRegExp } from 'node:util/types';
import { ValidationError } from '../../common/errors.js';
import { XmlNode, type XmlReader } from '../../mapping/node.js';
import { xs } from '../../mapping/xs.js';
import { envelopeVersion, findParts } from '../../soap/parts.js';
import { VERSIONS, versionOf } from '../../soap/versions.js';
import { parseXml } from '../../xml/read/reader.js';
import { declarationsOf, type XmlElement } from '../../xml/tree/tree.js';
import { readDateTime } from '../../xml/values/dates.js';
import { XML_NS, XSD_NS, XSI_NS } from '../../xml/values/namespaces.js';
import { readBigInt, readBoolean, readDouble } from '../../xml/values/values.js';

type Single = string | number | bigint | boolean | Date | RegExp | null;

/**
 * What a path should give: its only match, or with an array all its matches in order. A string is compared to the
 * letter, other types by value, and `null` stands for `xsi:nil`.
 */
export type XPathValue = Single | readonly Single[];

export type Namespaces = Readonly<Record<string, string>> | undefined;

/**
 * Parses a document for paths to run on, by the rules of replies. Relative paths start at the Body's first child, or
 * else at the root, and that element's namespace stands in for the service's.
 */
export function openDocument(xml: string, namespaces: Namespaces): XmlNode {
  const document = parseXml(xml, { maxNodes: Number.POSITIVE_INFINITY });
  const root = document.elements()[0] as XmlElement;
  const isSoap = root.name.localName === 'Envelope' && versionOf(root.name.namespace) !== undefined;
  const body = isSoap ? findParts(document).body : undefined;
  const start = body?.elements()[0] ?? body ?? root;
  const { envelope, encoding } = VERSIONS[isSoap ? envelopeVersion(root) : '1.1'];
  const namespace = namespaces?.tns ?? start.name.namespace;
  const standard = { xml: XML_NS, xsi: XSI_NS, xsd: XSD_NS, soap: envelope, soapenc: encoding, tns: namespace };
  // A service declares its `namespaces` on the envelope, so its own prefixes work here too.
  // So do those of its header blocks, such as `wsse`.
  const blocks = isSoap ? (findParts(document).header?.elements() ?? []) : [];
  const declared = [...blocks, root].flatMap((element) => [...declarationsOf(element, undefined)]);
  const prefixes = new Map([...declared, ...Object.entries({ ...standard, ...namespaces })]);
  prefixes.delete('');
  return new XmlNode(start, { prefixes, namespace });
}

/** The text of each match, and `null` for a nil one. */
export function valuesAt(node: XmlReader, path: string): (string | null)[] {
  return node.all(path, xs.string.nillable());
}

/** Whether a path has a match, or an expression is true. */
export function holds(node: XmlReader, condition: string): boolean {
  return node.one(`boolean(${condition})`, xs.boolean);
}

export function areValues(found: readonly (string | null)[], expected: XPathValue): boolean {
  const list = [expected].flat();
  if (!list.every(isSingle)) {
    throw new ValidationError('Expected text, a number, a bigint, a boolean, a Date, a RegExp or null.', {
      path: 'value',
    });
  }
  return found.length === list.length && list.every((value, index) => isValue(found[index] ?? null, value));
}

function isSingle(value: unknown): boolean {
  return value === null || isDate(value) || isRegExp(value) || /^(?:string|number|bigint|boolean)$/.test(typeof value);
}

function isValue(text: string | null, expected: Single): boolean {
  if (text === null || expected === null || typeof expected === 'string') return text === expected;
  if (isRegExp(expected)) return text.search(expected) >= 0;
  if (isDate(expected)) return Number(readDateTime(text)) === expected.getTime();
  if (typeof expected === 'bigint') return readBigInt(text) === expected;
  return (typeof expected === 'number' ? readDouble(text) : readBoolean(text)) === expected;
}
