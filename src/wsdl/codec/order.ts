import { type Field, type Layout, ORDER_KEY, TEXT_KEY, type Term } from '../schema/layout.js';
import type { Output } from './output.js';

type Positions = ReadonlySet<number>;

/** The fields that `$order` lists, with `undefined` for each piece of text. `counts` says how many each field has. */
export function givenOrder(
  keys: unknown,
  layout: Layout,
  counts: readonly number[],
  texts: number,
  out: Output,
): (Field | undefined)[] | undefined {
  if (keys === undefined) return undefined;
  const byKey = new Map<unknown, Field>(layout.fields.map((field) => [field.key, field]));
  const listed: readonly unknown[] = Array.isArray(keys) ? keys : [];
  const order = listed.map((key) => byKey.get(key));
  const fields = order.filter((field) => field !== undefined);
  const left = [...counts];
  for (const { index } of fields) left[index] = (left[index] ?? 0) - 1;
  const others = listed.filter((key) => !byKey.has(key));
  if (listed !== keys || left.some(Boolean) || others.length !== texts || others.some((key) => key !== TEXT_KEY)) {
    out.fail('Expected an array that names each key once for each of its values.', ORDER_KEY);
  }
  return allows(layout, fields)
    ? order
    : out.fail('The schema does not allow these elements in this order.', ORDER_KEY);
}

/** Whether the content model allows the elements in exactly this order. */
export function allows({ model }: Layout, order: readonly Field[]): boolean {
  return endsOf(model, order, new Set([0])).has(order.length);
}

/** Every place where a match of the term can end. Taking all that fits would starve a later round or term. */
function endsOf(term: Term, order: readonly Field[], starts: Positions): Positions {
  const ends = new Set<number>();
  let frontier = starts;
  // More rounds than there are elements can only be empty ones.
  const min = Math.min(term.min, order.length + 1);
  for (let round = 0; round < min && frontier.size > 0; round += 1) frontier = afterRound(term, order, frontier);
  for (let round = term.min; frontier.size > 0; round += 1) {
    for (const position of frontier) ends.add(position);
    if (round >= term.max) break;
    frontier = new Set([...afterRound(term, order, frontier)].filter((position) => !ends.has(position)));
  }
  return ends;
}

function afterRound(term: Term, order: readonly Field[], starts: Positions): Positions {
  if (term.kind === 'field') return new Set([...starts].filter((at) => order[at] === term.field).map((at) => at + 1));
  if (term.kind === 'choice') return new Set(term.terms.flatMap((branch) => [...endsOf(branch, order, starts)]));
  return term.terms.reduce((positions, inner) => endsOf(inner, order, positions), starts);
}
