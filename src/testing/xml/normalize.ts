import { VERSIONS, versionOf } from '../../soap/versions.js';
import { parseXml } from '../../xml/read/reader.js';
import { childrenOf, type XmlAttribute, XmlElement, XmlRemark } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { XSI_NAMESPACES } from '../../xml/values/namespaces.js';
import { escapeAttribute, escapeText } from '../../xml/write/escape.js';
import { isBlank } from './tokens.js';

const ENCODINGS = Object.values(VERSIONS).map(({ encoding }) => encoding);

/**
 * A readable form that is equal for two documents when they differ only in prefixes, indentation, attribute order,
 * comments and the spelling of text. It is for comparing, and is not itself XML.
 */
export function normalizeXml(xml: string): string {
  return normalizeElement(parseXml(xml, { lenient: true }).elements()[0] as XmlElement);
}

/** As `normalizeXml`, without the elements that `skip` picks. */
export function normalizeElement(root: XmlElement, skip: (element: XmlElement) => boolean = () => false): string {
  const lines: string[] = [];
  const write = (element: XmlElement, outerNamespace: string, margin: string): void => {
    const { localName, namespace } = element.name;
    const attributes = element.attributes.map((attribute) => spell(attribute, element)).sort();
    if (namespace !== outerNamespace) attributes.unshift(`xmlns="${escapeAttribute(namespace)}"`);
    const start = `${margin}<${[localName, ...attributes].join(' ')}>`;
    const children = contentOf(element);
    if (children.every((child) => typeof child === 'string')) {
      const text = holdsName(element) ? resolved(element.text(), element) : element.text();
      lines.push(`${start}${oneLine(text)}</${localName}>`);
      return;
    }
    const isMixed = children.some((child) => typeof child === 'string' && !isBlank(child));
    lines.push(start);
    for (const child of children) {
      if (typeof child !== 'string') {
        if (!skip(child)) write(child, namespace, `${margin}  `);
      } else if (isMixed) {
        lines.push(`${margin}  "${oneLine(child)}"`);
      }
    }
    lines.push(`${margin}</${localName}>`);
  };
  write(root, '', '');
  return lines.join('\n');
}

/** Without comments, and with the text on either side of one joined. */
function contentOf(element: XmlElement): (XmlElement | string)[] {
  const content: (XmlElement | string)[] = [];
  for (const child of childrenOf(element)) {
    if (child instanceof XmlRemark) continue;
    const joins = !(child instanceof XmlElement) && typeof content.at(-1) === 'string';
    content.push(joins ? `${content.pop()}${child}` : child);
  }
  return content;
}

function spell({ name, value }: XmlAttribute, element: XmlElement): string {
  const namesType = XSI_NAMESPACES.includes(name.namespace) || ENCODINGS.includes(name.namespace);
  const isName = namesType && /^(?:type|arrayType|itemType)$/.test(name.localName);
  return `${expandedName(name)}="${escapeAttribute(isName ? resolved(value, element) : value)}"`;
}

/** A fault's codes are the elements whose text has a prefix that counts as one. */
function holdsName({ name }: XmlElement): boolean {
  return name.localName === 'faultcode' || (name.localName === 'Value' && versionOf(name.namespace) !== undefined);
}

function resolved(written: string, element: XmlElement): string {
  const name = element.resolve(written);
  return name ? expandedName(name) : written;
}

function oneLine(text: string): string {
  return escapeText(text).replaceAll('\n', '&#10;');
}
