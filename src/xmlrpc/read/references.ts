const NAMED: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }),
);
/** Joined strings keep their pieces until they are read, which for millions of references would fill the heap. */
const PIECES_AT_ONCE = 4096;

/** A reference to text that was set aside. No well-formed document can hold one. */
export function referenceTo(index: number): string {
  return `&*${index};`;
}

/** Decodes the references in well-formed text. fast-xml-parser leaves `&#65;` as it is. */
export function decodeReferences(text: string, aside: readonly string[] = []): string {
  let at = text.indexOf('&');
  if (at < 0) return text;
  let decoded = '';
  let pieces: string[] = [];
  let from = 0;
  for (; at >= 0; at = text.indexOf('&', from)) {
    const end = text.indexOf(';', at);
    pieces.push(text.slice(from, at), textOf(text.slice(at + 1, end), aside));
    from = end + 1;
    if (pieces.length < PIECES_AT_ONCE) continue;
    decoded += pieces.join('');
    pieces = [];
  }
  return decoded + pieces.join('') + text.slice(from);
}

function textOf(reference: string, aside: readonly string[]): string {
  if (reference[0] === '*') return aside[Number(reference.slice(1))] ?? '';
  // With a zero in place of its `#`, a reference is a decimal or hexadecimal literal.
  return NAMED.get(reference) ?? String.fromCodePoint(Number(`0${reference.slice(1)}`));
}
