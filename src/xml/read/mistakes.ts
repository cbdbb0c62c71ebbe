import { ParseError } from '../../common/errors.js';
import type { FlatTree } from '../tree/flat.js';

export function errorAt(line: number, column: number, kind: string, problem: string): ParseError {
  return new ParseError(`${kind} at line ${line}, column ${column}: ${problem}.`, { line, column });
}

/** An error at an element's start tag. */
export function errorAtElement(tree: FlatTree, element: number, kind: string, problem: string): ParseError {
  const before = tree.source.slice(0, tree.span(element).start);
  let line = 1;
  let lineStart = 0;
  for (const { 0: lineEnd, index } of before.matchAll(/\r\n?|\n/g)) {
    line += 1;
    lineStart = index + lineEnd.length;
  }
  return errorAt(line, before.length - lineStart + 1, kind, problem);
}
