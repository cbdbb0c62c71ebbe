import { flatten } from '../../common/flatten.js';

const NAMED: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }),
);
const IN_TEXT = /[&\r<]/g;
const IN_ATTRIBUTE = /[&\r\n\t]/g;
const IN_LITERAL = /\r/g;
const CDATA_START = '<![CDATA['.length;
/** Joined strings keep their pieces until they are read, which for millions of references would fill the heap. */
const PIECES_AT_ONCE = 4096;

/** What the well-formed text between two tags stands for. */
export function unescapeText(written: string): string {
  return decode(written, IN_TEXT, '\n');
}

/** What a well-formed attribute value stands for. */
export function unescapeAttribute(written: string): string {
  return decode(written, IN_ATTRIBUTE, ' ');
}

/** CRLF and CR as LF, as XML reads them. */
export function withLineFeeds(written: string): string {
  return decode(written, IN_LITERAL, '\n');
}

/** The character of a reference, given what is between its `&` and `;`. */
export function referenced(name: string): string {
  // With a zero in place of its `#`, a reference is a decimal or hexadecimal literal.
  return NAMED.get(name) ?? String.fromCodePoint(Number(`0${name.slice(1)}`));
}

function decode(written: string, special: RegExp, lineEnd: string): string {
  let decoded = '';
  let block = '';
  let pieces = 0;
  let from = 0;
  for (special.lastIndex = 0; special.test(written); special.lastIndex = from) {
    const at = special.lastIndex - 1;
    const char = written[at];
    block += written.slice(from, at);
    if (char === '&') {
      from = written.indexOf(';', at) + 1;
      block += referenced(written.slice(at + 1, from - 1));
    } else if (char === '<') {
      from = written.indexOf(']]>', at) + 3;
      block += withLineFeeds(written.slice(at + CDATA_START, from - 3));
    } else {
      from = char === '\r' && written[at + 1] === '\n' ? at + 2 : at + 1;
      block += lineEnd;
    }
    if (++pieces % PIECES_AT_ONCE > 0) continue;
    decoded += flatten(block);
    block = '';
  }
  return from === 0 ? written : decoded + block + written.slice(from);
}
