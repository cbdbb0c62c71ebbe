import { type Piece, piecesOf } from '../../xml/write/redact-pieces.js';

/** The pieces of a text that need not be well-formed. Text, CDATA and a tag that never ends are one piece if they touch. */
export function tokenize(xml: string): Piece[] {
  const tokens: Piece[] = [];
  for (const piece of piecesOf(xml)) {
    const isText = piece.kind === 'text' || (piece.name !== '' && !piece.source.endsWith('>'));
    const before = isText && tokens.at(-1)?.kind === 'text' ? (tokens.pop() as Piece).source : '';
    tokens.push(isText ? { kind: 'text', source: before + piece.source, name: '' } : piece);
  }
  return tokens;
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}
