import { ParseError } from '../../common/errors.js';
import { isIconvCharset } from '../../xml/read/decode.js';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readBase64, writeBytes } from '../../xml/values/values.js';
import { Markup, type OutChild, OutElement } from '../../xml/write/element.js';
import { cdataSections } from '../../xml/write/escape.js';
import { writeXml, xmlDeclaration } from '../../xml/write/writer.js';
import { indent, unindent } from '../xml/indent.js';
import type { Mark, RecordedBody, RecordedEntity, RecordedRequest, RecordedResponse, Recording } from './model.js';

/** The end of every file. */
export const CLOSING = '</recording>\n';
const VERSION = 2;
const XML_SIGNATURE = 'http://www.w3.org/2000/09/xmldsig#';
/** What XML cannot hold, not even as a reference. */
const ILLEGAL = /([^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}])/u;

/**
 * A file up to its first response. Bodies are CDATA, so that they stay as they came even when they are malformed, or
 * the file is reformatted.
 */
export function writeOpening({ text, digests, ...line }: RecordedRequest, marks: readonly Mark[]): string {
  const content = [
    ...(text === '' ? [] : [writeText(text, undefined)]),
    ...digests.map((sha256) => element('binary', { sha256 })),
    ...marks.map(writeMark),
  ];
  return `${xmlDeclaration()}\n<recording version="${VERSION}">\n  ${writeXml(block('request', line, content, 1))}\n`;
}

export function writeResponse(response: RecordedResponse): string {
  const parts = response.parts.map((part) => block('part', {}, writeEntity(part), 2));
  const content = [...response.marks.map(writeMark), ...writeEntity(response), ...parts];
  return `  ${writeXml(block('response', { status: String(response.status), auth: response.auth }, content, 1))}\n`;
}

/** `undefined` for XML that is something else, such as a fixture in the same folder. */
export function readRecording(xml: string): Recording | undefined {
  const root = parseXml(xml).child('', 'recording');
  if (!root) return undefined;
  const version = required(root, 'version');
  if (version !== '1' && version !== '2') {
    throw new ParseError(`It is of version ${version}, and this release reads up to ${VERSION}. Upgrade soap-hydra.`);
  }
  const request = root.child('', 'request');
  const responses = named(root, 'response').map(readResponse);
  if (!request || responses.length === 0) throw new ParseError('It needs a <request> and a <response>.');
  const body = request.child('', 'body');
  return {
    version: version === '1' ? 1 : 2,
    marks: readMarks(request),
    request: {
      method: required(request, 'method'),
      url: required(request, 'url'),
      operation: request.attribute('operation'),
      action: request.attribute('action'),
      text: body ? readText(body) : '',
      digests: named(request, 'binary').map((binary) => required(binary, 'sha256')),
    },
    responses,
  };
}

function readResponse(response: XmlElement): RecordedResponse {
  const status = required(response, 'status');
  if (!/^\d{3}$/.test(status)) throw new ParseError(`"${status}" is no HTTP status.`);
  const parts = named(response, 'part').map(readEntity);
  return {
    ...readEntity(response),
    status: Number(status),
    auth: response.attribute('auth'),
    marks: readMarks(response),
    parts,
  };
}

function writeMark({ name, fingerprints }: Mark): OutElement {
  return element('hidden', {
    name: name.replace(new RegExp(ILLEGAL, 'gu'), ' '),
    fingerprints: fingerprints.join(' '),
  });
}

function readMarks(parent: XmlElement): Mark[] {
  return named(parent, 'hidden').map((mark) => ({
    name: required(mark, 'name'),
    fingerprints: required(mark, 'fingerprints').split(' '),
  }));
}

function writeEntity({ headers, body }: RecordedEntity): OutElement[] {
  const lines = headers.map(([name, value]) =>
    element('header', { name }, [value.replace(new RegExp(ILLEGAL, 'gu'), ' ')]),
  );
  if ('text' in body) return body.text === '' ? lines : [...lines, writeText(body.text, body.encoding)];
  return [
    ...lines,
    element('body', { encoding: 'base64' }, [writeBytes(body.bytes, 'base64').replace(/.{1,100}/g, '\n$&')]),
  ];
}

function readEntity(entity: XmlElement): RecordedEntity {
  const headers = named(entity, 'header').map((header) => [required(header, 'name'), header.text()] as const);
  return { headers, body: readBody(entity.child('', 'body')) };
}

function readBody(body: XmlElement | undefined): RecordedBody {
  const encoding = body?.attribute('encoding') ?? 'utf-8';
  if (isIconvCharset(encoding)) return { text: body ? readText(body) : '', encoding };
  const bytes = encoding === 'base64' ? readBase64(body?.text() ?? '') : undefined;
  if (bytes) return { bytes };
  throw new ParseError(`A body cannot be read as ${encoding}.`);
}

function writeText(text: string, encoding: string | undefined): OutElement {
  const indented = text.startsWith('<') && !text.includes(XML_SIGNATURE) ? indent(text) : undefined;
  const children = (indented === undefined ? text : `\n${indented}\n`).split(ILLEGAL).map((piece, index) => {
    return index % 2 === 0 ? new Markup(cdataSections(piece)) : element('char', { code: String(piece.charCodeAt(0)) });
  });
  return element(
    'body',
    { encoding: encoding === 'utf-8' ? undefined : encoding, indented: indented && 'true' },
    children,
  );
}

function readText(body: XmlElement): string {
  const pieces = typeof body.content === 'string' ? [body.content] : body.content;
  const text = pieces
    .map((piece) => {
      if (typeof piece === 'string') return piece;
      if (!('name' in piece)) return '';
      if (piece.is('', 'char')) return String.fromCharCode(Number(required(piece, 'code')));
      throw new ParseError('A body must be inside <![CDATA[ and ]]>.');
    })
    .join('');
  return body.attribute('indented') === 'true' ? unindent(text.replace(/^\s+|\n *$/g, '')) : text;
}

type Attributes = Readonly<Record<string, string | undefined>>;

function element(name: string, attributes: Attributes, children: OutChild[] = []): OutElement {
  const made = new OutElement(name, children);
  for (const [key, value] of Object.entries(attributes)) if (value !== undefined) made.set(key, value);
  return made;
}

/** An element with each child on a line of its own. */
function block(name: string, attributes: Attributes, children: OutElement[], depth: number): OutElement {
  const margin = `\n${'  '.repeat(depth)}`;
  const lines = children.flatMap((child) => [`${margin}  `, child]);
  return element(name, attributes, lines.length > 0 ? [...lines, margin] : []);
}

function named(parent: XmlElement, localName: string): XmlElement[] {
  return parent.elements().filter((child) => child.is('', localName));
}

function required(owner: XmlElement, attribute: string): string {
  const value = owner.attribute(attribute);
  if (value === undefined) throw new ParseError(`<${owner.name.localName}> lacks its ${attribute} attribute.`);
  return value;
}
