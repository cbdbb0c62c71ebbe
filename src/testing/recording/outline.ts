// A WSDL client of the release that wrote version 1 sent less than its WSDL asks, and put some elements in the wrong
// namespace. Its recordings are therefore also compared in outline.
import { withoutOffsets } from './version-1.js';

const HEADER = /^ {2}<Header\b.*\n(?: {4}.*\n)*(?: {2}<\/Header>\n)?/m;
const ADDRESSING_BLOCK = /^ {4}<(\w+)[^>]*\/addressing"[^>]*>(?:.*<\/\1>|\n(?: {6}.*\n)* {4}<\/\1>)\n/gm;
const TYPE = / \{[^}]*XMLSchema-instance\}type="[^"]*"/g;

/** What is left of a request's key without its Header, namespaces, `xsi:type`s, leading zeros and offsets. */
export function outlineOf(key: string): string {
  return loosen(key.replace(HEADER, ''));
}

/** Whether a request has all the header blocks and types of a recorded one, apart from those of WS-Addressing. */
export function hasAllOf(key: string, recorded: string): boolean {
  const header = (text: string) => loosen(HEADER.exec(text)?.[0].replace(ADDRESSING_BLOCK, '') ?? '').split('\n');
  const blocks = new Set(header(key));
  const [lines = [], recordedLines = []] = [key, recorded].map((text) => text.replace(HEADER, '').split('\n'));
  return (
    header(recorded).every((line) => blocks.has(line) || !line.startsWith('    ')) &&
    recordedLines.every((line, at) => lines[at]?.includes(line.match(TYPE)?.[0] ?? ''))
  );
}

function loosen(key: string): string {
  return withoutOffsets(key)
    .replace(TYPE, '')
    .replace(/ xmlns="[^"]*"|(?<=[>"][+-]?)0+(?=\d+[<"])|(?<=[>"])\+(?=\d+[<"])/g, '')
    .replaceAll('mustUnderstand="true"', 'mustUnderstand="1"');
}
