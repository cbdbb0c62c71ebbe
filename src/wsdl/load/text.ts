// People get a WSDL by mail, in an archive or through a browser. This reads what can be read, and names the rest.
import { brief } from '../../common/brief.js';
import { asBuffer } from '../../common/bytes.js';
import { ParseError } from '../../common/errors.js';
import { decodeXml, type EncodingHints } from '../../xml/read/decode.js';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';

const UNPACK = 'Unpack it, and give the WSDL inside.';
const SAVE_AGAIN = 'Get the WSDL itself, or save its XML as plain text.';
const DOWNLOAD = 'Download the file, or copy it from "View source".';
/** By their first bytes, read as Latin-1. */
const OTHER_FORMATS: readonly (readonly [start: RegExp, problem: string])[] = [
  [/^PK.{28}(?:\[Content_Types\]|_rels\/|word\/|xl\/|docProps\/|mimetype)/s, `an office document. ${SAVE_AGAIN}`],
  // biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the formats' signatures.
  [/^PK(?:\x03\x04|\x05\x06|\x07\x08)/, `a zip archive. ${UNPACK}`],
  [/^\x1f\x8b/, `a gzip file. ${UNPACK}`],
  [/^(?:7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd)/, `a compressed archive. ${UNPACK}`],
  [/^[^<]{257}ustar/, `a tar archive. ${UNPACK}`],
  [/^\xd0\xcf\x11\xe0/, `an office document or an Outlook message. ${SAVE_AGAIN}`],
  [
    /^\0\x05\x16\x07/,
    'the metadata that macOS keeps beside a file. Give the file whose name does not start with "._".',
  ],
  // biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above.
  [/^%PDF-/, `a PDF document. ${SAVE_AGAIN}`],
  [/^\{\\rtf/, `rich text (RTF). ${SAVE_AGAIN}`],
  [/^(?:bplist|From: <Saved by )/, `a page that a browser has archived. ${DOWNLOAD}`],
  [/^(?:[\w-]+:.*\r?\n(?:[ \t].*\r?\n)*)*?MIME-Version:/i, 'a mail or a MIME message. Save the WSDL that it holds.'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Run `git lfs pull`.'],
];
const OTHER_TEXTS: readonly (readonly [start: RegExp, problem: string])[] = [
  [/^$/, 'empty.'],
  [
    /^(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i,
    'an HTML page. Check the address, which often ends in "?wsdl", and the credentials. If a browser saved it, download the file instead.',
  ],
  [/^(?:[{"]|\[\s*[{"])/, 'JSON, not XML.'],
  [/^&lt;/, 'XML whose markup is escaped, as in "&lt;". Unescape it once.'],
  [/^[^<]*$/, 'not XML.'],
];
const PROLOG_PIECE = /[^<]+|<\?[^>]*>|<!--[\s\S]*?-->/gy;
const ROOT_START = /^<(?:[\w.-]+:)?(?:definitions|schema|Policy)\s/;
/** What browsers do to the XML that they show: they hide declarations, and show `&amp;` as `&`. */
const BROWSER_ADVICE = ` There was text before the XML, as in a copy from a browser's view, which can lose namespaces and escapes. ${DOWNLOAD}`;
const ROOTS: ReadonlyMap<string, string> = new Map([
  ['schema', 'That is a schema, which has no operations: give the WSDL that imports it'],
  ['Envelope', 'That is a SOAP message: the address of a WSDL often ends in "?wsdl"'],
  ['discovery', 'That is a discovery file: give the address in its contractRef'],
  ['soapui-project', 'That is a SoapUI project: export the definition from it'],
  ['application', 'That is WADL, which describes a REST service'],
  [
    'definitions',
    `It lacks the namespace of WSDL, which a copy from a browser's view can lose. ${DOWNLOAD.slice(0, -1)}`,
  ],
]);

export function decodeDocument(bytes: Uint8Array, hints: EncodingHints): string {
  refuse(OTHER_FORMATS, asBuffer(bytes).toString('latin1', 0, 4096));
  return decodeXml(bytes, hints);
}

/** The root of a WSDL, schema or policy. Plain text around it, such as a browser's note or a code fence, is passed over. */
export function parseDocument(text: string): XmlElement {
  refuse(OTHER_TEXTS, text.trimStart());
  const pieces = text.match(PROLOG_PIECE) ?? [];
  const prolog = ROOT_START.test(text.slice(pieces.join('').length)) ? pieces : [];
  const before = prolog.join('');
  const hasNote = prolog.some((piece) => /^\s*[^\s<]/.test(piece));
  // Line breaks stay, so that a mistake is reported at its line in the file.
  const start = hasNote || /^\s/.test(before) ? before.replace(/[^\n]/g, '') : before;
  const end = text.lastIndexOf('>') + 1;
  const isCut = text.includes('<', end);
  try {
    // A large WSDL defines thousands of things, and a flaw in one should not keep a program from using the others.
    const options = {
      ignoreDoctype: true,
      maxNodes: Number.POSITIVE_INFINITY,
      deferBadNames: text.length >= 16 * 1024,
    };
    return parseXml(start + text.slice(before.length, isCut ? undefined : end), options).elements()[0] as XmlElement;
  } catch (error) {
    if (error instanceof ParseError) error.message += hasNote ? BROWSER_ADVICE : adviceFor(error, text);
    throw error;
  }
}

function adviceFor({ line = 0, message }: ParseError, text: string): string {
  if (/=\s*[“”„‘’]/.test(text.split('\n', line).at(-1) ?? '')) {
    return ` The line has typographic quotes, as a word processor writes them. ${SAVE_AGAIN}`;
  }
  return /prefix/.test(message) ? ` A copy from a browser's view can lose its xmlns attributes. ${DOWNLOAD}` : '';
}

function refuse(kinds: readonly (readonly [RegExp, string])[], start: string): void {
  const problem = kinds.find(([pattern]) => pattern.test(start))?.[1];
  if (problem) throw new ParseError(`it is ${problem}`);
}

/** Why a document with this root is of no use. */
export function describeRoot({ name }: XmlElement): string {
  if (name.namespace === 'http://www.w3.org/ns/wsdl') {
    return 'WSDL 2.0 is not supported; most such servers also offer 1.1, at "?wsdl"';
  }
  const found = `its root element is ${brief(expandedName(name), 200)}`;
  const meaning = ROOTS.get(name.localName);
  return meaning ? `${found}. ${meaning}` : found;
}
