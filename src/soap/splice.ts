import type { FlatTree } from '../xml/tree/flat.js';
import type { XmlElement } from '../xml/tree/tree.js';

/** Text to put in place of a stretch of other text. */
export type Splice = readonly [from: number, to: number, text: string];

/** The text with these changes, which must not overlap. Those at one place keep their order. */
export function splice(text: string, changes: readonly Splice[]): string {
  let result = '';
  let copied = 0;
  for (const [from, to, insert] of changes.toSorted((one, other) => one[0] - other[0] || one[1] - other[1])) {
    result += text.slice(copied, from) + insert;
    copied = to;
  }
  return result + text.slice(copied);
}

/** Where an element stands in the text that it was read from. The content of `<a/>` begins and ends at its end. */
export function spanOf({ tree, index }: XmlElement): ReturnType<FlatTree['span']> {
  return tree.span(index);
}
