import { TextBuilder } from '../../common/flatten.js';

const NAMED: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }),
);
const IN_TEXT = /[&\r<]/g;
const IN_ATTRIBUTE = /[&\r\n\t]/g;
const IN_LITERAL = /\r/g;
const CDATA_START = '<![CDATA['.length;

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
  special.lastIndex = 0;
  if (!special.test(written)) return written;
  const decoded = new TextBuilder();
  let from = 0;
  do {
    const at = special.lastIndex - 1;
    const char = written[at];
    decoded.add(written.slice(from, at));
    if (char === '&') {
      from = written.indexOf(';', at) + 1;
      decoded.add(referenced(written.slice(at + 1, from - 1)));
    } else if (char === '<') {
      from = written.indexOf(']]>', at) + 3;
      decoded.add(withLineFeeds(written.slice(at + CDATA_START, from - 3)));
    } else {
      from = char === '\r' && written[at + 1] === '\n' ? at + 2 : at + 1;
      decoded.add(lineEnd);
    }
    special.lastIndex = from;
  } while (special.test(written));
  return decoded.toString() + written.slice(from);
}
