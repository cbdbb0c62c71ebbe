import type { Piece } from '../../xml/write/redact-pieces.js';
import { isBlank, tokenize } from './tokens.js';

const MAX_LEVELS = 40;

/** Puts each element on a line of its own. `undefined` unless `unindent` gives back the same root, to the letter. */
export function indent(xml: string): string | undefined {
  // Most servers end the declaration with a line break, and space outside the root is no value.
  const compact = xml.replace(/^(<\?xml\s[^>]*>)\s+(?=<)/, '$1');
  const tokens = tokenize(compact);
  let depth = 0;
  const lines = tokens.map((token, index) => {
    if (token.kind === 'end') depth = Math.max(depth - 1, 0);
    const space = breaksLine(tokens[index - 1], token) ? `\n${'  '.repeat(Math.min(depth, MAX_LEVELS))}` : '';
    if (token.kind === 'start') depth += 1;
    return space + token.source;
  });
  const indented = lines.join('');
  return indented !== compact && unindent(indented) === compact ? indented : undefined;
}

/** Takes out the line breaks that `indent` put in. */
export function unindent(xml: string): string {
  const tokens = tokenize(xml);
  const kept = tokens.filter(
    ({ source }, index) => !(isBlank(source) && breaksLine(tokens[index - 1], tokens[index + 1])),
  );
  return kept.map(({ source }) => source).join('');
}

/** Only between two pieces of markup, and never inside an empty element, where it would become the value. */
function breaksLine(before: Piece | undefined, after: Piece | undefined): boolean {
  if (!before || !after || before.kind === 'text' || after.kind === 'text') return false;
  return !(before.kind === 'start' && after.kind === 'end');
}
