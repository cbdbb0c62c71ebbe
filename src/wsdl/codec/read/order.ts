import type { FlatTree } from '../../../xml/tree/flat.js';
import { ELEMENT } from '../../../xml/tree/rows.js';
import { OPEN_TYPE } from '../../schema/builtins.js';
import { type Layout, ORDER_KEY, TEXT_KEY, UNCHECKED_KEY, UNKNOWN_KEY } from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import { orderAsGiven } from '../values/arrange.js';
import { allows } from '../values/order.js';
import { type Plan, RPC_12_NS } from './match.js';
import type { DecodingScope, Result } from './reading.js';

/** Adds to an object what it takes for its elements to be written back as they came. */
export type NoteOrder = (tree: FlatTree, node: number, plan: Plan, scope: DecodingScope, result: Result) => void;

/** It adds mixed content's text, `$order` where the order is not the usual one, and `$unchecked` to an exact output. */
export function orderNoter(type: ComplexType, layout: Layout, exact: boolean): NoteOrder {
  const keepsIndentation = exact && type !== OPEN_TYPE;
  return (tree, node, plan, scope, result) => {
    if (layout.isFlat && !layout.mixed && isPlainRun(layout, plan)) return;
    const children = tree.children(node);
    const allTexts = layout.mixed ? children.filter((child) => typeof child === 'string') : [];
    const texts = keepsIndentation || allTexts.some((text) => !/^[ \t\r]*\n\s*$/.test(text)) ? allTexts : [];
    if (texts.length > 0) result[TEXT_KEY] = texts;
    let position = 0;
    const keys = children.flatMap((child) => {
      if (typeof child === 'string') return texts.length > 0 ? TEXT_KEY : [];
      if (tree.kind(child) !== ELEMENT) return [];
      return plan[position++]?.key ?? (tree.name(child).namespace === RPC_12_NS ? [] : UNKNOWN_KEY);
    });
    if (!exact && new Set(keys).size < 2) return;

    const fields = plan.filter((field) => field !== undefined);
    const counts = layout.fields.map(() => 0);
    for (const { index } of fields) counts[index] = (counts[index] ?? 0) + 1;
    const { order: usual, fits } = orderAsGiven(layout, counts, scope.encoded === true);
    const usualKeys = [...texts.map(() => TEXT_KEY), ...usual.map(({ key }) => key)];
    // A node remembers its own place.
    const compared = exact ? keys : keys.filter((key) => key !== UNKNOWN_KEY);
    const isUnusual = compared.some((key, index) => key !== (usualKeys[index] ?? UNKNOWN_KEY));
    const isValid = layout.isOrdered && (isUnusual || !fits) ? allows(layout, fields) : fits;
    if (isUnusual || (isValid && !fits)) result[ORDER_KEY] = keys;
    if (exact && !isValid) result[UNCHECKED_KEY] = true;
  };
}

/** Whether each field of a flat model follows the last, within its limits, and nothing else is there. */
function isPlainRun({ fields }: Layout, plan: Plan): boolean {
  let position = 0;
  for (const field of fields) {
    const start = position;
    while (plan[position] === field) position += 1;
    if (position - start < field.min || position - start > field.max) return false;
  }
  return position === plan.length;
}
