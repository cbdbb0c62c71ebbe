import { listOf } from '../../../common/near-names.js';
import { ANY_KEY, type Field, type Layout, ORDER_KEY, type Term } from '../../schema/layout.js';
import { allows } from './order.js';

const ORDER_HINT = `If the order matters, give ${ORDER_KEY}.`;

/** Why the given elements fit no order that the schema allows. */
export class Misarrangement {
  constructor(
    readonly problem: string,
    readonly field?: Field,
  ) {}
}

export function tooFew(field: Field, min: number): Misarrangement {
  if (min > 1) return new Misarrangement(`The schema requires at least ${min} of these.`, field);
  if (!field.element) return new Misarrangement('The schema requires an element of your choice here.', field);
  const nil = field.element.nillable ? ' Pass null to send it as nil.' : '';
  return new Misarrangement(`This element is required.${nil} If the server does without it, pass xml.omit().`, field);
}

export function tooMany(field: Field): Misarrangement {
  return new Misarrangement(`The schema allows at most ${field.max} of these.`, field);
}

/** Puts elements in the order of the content model. `counts` says how many each field has. */
export function arrange(layout: Layout, counts: readonly number[], mayOmit: MayOmit): Field[] | Misarrangement {
  const arrangement = new Arrangement([...counts], mayOmit);
  const failure = arrangement.place(layout.model);
  const surplus = layout.fields.find((field) => arrangement.has(field));
  if (!surplus && !failure) return arrangement.order;
  if (surplus && (counts[surplus.index] ?? 0) > surplus.max) return tooMany(surplus);
  // Each term took all that it could, which may have left too few for a later one.
  const runs = inRuns(layout.fields, counts);
  if (allows(layout, runs)) return runs;
  if (!failure) return noPlaceFor(surplus as Field, layout, arrangement.order);
  const { problem, field } = failure;
  const wentElsewhere = layout.isOrdered && field && arrangement.order.includes(field);
  return wentElsewhere ? new Misarrangement(`${problem} ${ORDER_HINT}`, field) : failure;
}

/** The usual order of just these elements, and whether it fits the model. With `nilIsAbsent`, a nillable one may lack. */
export function orderAsGiven(
  layout: Layout,
  counts: readonly number[],
  nilIsAbsent: boolean,
): { order: Field[]; fits: boolean } {
  const isNull: MayOmit = ({ element }) =>
    nilIsAbsent && element?.nillable === true && (element.fixed ?? element.default) === undefined;
  const order = arrangeWithSurplus(layout, counts, isNull);
  if (order instanceof Misarrangement) return { order: inRuns(layout.fields, counts), fits: false };
  return { order: order.filter(({ index }) => counts[index] !== 0), fits: true };
}

/** All the elements of each field, before those of the next. */
function inRuns(fields: readonly Field[], counts: readonly number[]): Field[] {
  return fields.flatMap((field) => new Array<Field>(counts[field.index] ?? 0).fill(field));
}

/** As `arrange`, but past a wildcard's limit, which servers ignore: a typed DataSet is two elements for one. */
export function arrangeWithSurplus(
  layout: Layout,
  counts: readonly number[],
  mayOmit: MayOmit,
): Field[] | Misarrangement {
  const { wildcard } = layout;
  const surplus = wildcard ? (counts[wildcard.index] ?? 0) - wildcard.max : 0;
  if (!wildcard || surplus <= 0) return arrange(layout, counts, mayOmit);
  const order = arrange(layout, counts.with(wildcard.index, wildcard.max), mayOmit);
  if (order instanceof Misarrangement) return order;
  const end = order.lastIndexOf(wildcard) + 1;
  return order.slice(0, end).concat(new Array<Field>(surplus).fill(wildcard), order.slice(end));
}

function noPlaceFor(surplus: Field, layout: Layout, placed: readonly Field[]): Misarrangement {
  const rival = rivalOf(surplus, layout.model, placed);
  if (rival) return new Misarrangement(`The schema allows either this or ${rival.key}, not both.`, surplus);
  return new Misarrangement(`The schema has no place for this many. ${ORDER_HINT}`, surplus);
}

/** Says that a required element may be left out: it has a value of its own, or SOAP encoding reads it as null. */
export type MayOmit = (field: Field) => boolean;

class Arrangement {
  readonly order: Field[] = [];

  constructor(
    readonly left: number[],
    readonly mayOmit: MayOmit,
  ) {}

  has(field: Field): boolean {
    return (this.left[field.index] ?? 0) > 0;
  }

  /** Places as many elements as the term takes. A group that repeats takes one round after another. */
  place(term: Term): Misarrangement | undefined {
    if (term.kind === 'field') return this.#placeField(term.field, term.min, term.max);
    for (let round = 0; round < term.max; round += 1) {
      const before = this.order.length;
      const isNeeded = round < term.min;
      if (!isNeeded && !term.fields.some((field) => this.has(field))) break;
      const failure = term.kind === 'choice' ? this.#choose(term.terms) : this.#inTurn(term.terms);
      // What an optional round could not take may belong to a later term.
      if (
        failure &&
        !isNeeded &&
        term.fields.every((field) => field.min > 0 || !this.has(field)) &&
        this.order.length === before
      )
        break;
      if (failure || this.order.length === before) return failure;
    }
    return undefined;
  }

  #placeField(field: Field, min: number, max: number): Misarrangement | undefined {
    const count = Math.min(this.left[field.index] ?? 0, max);
    if (count === 0 && min > 0 && this.mayOmit(field)) this.order.push(field);
    else if (count < min) return tooFew(field, min);
    for (let placed = 0; placed < count; placed += 1) this.order.push(field);
    this.left[field.index] = (this.left[field.index] ?? 0) - Math.max(count, Math.min(min, 1));
    return undefined;
  }

  #inTurn(terms: readonly Term[]): Misarrangement | undefined {
    for (const term of terms) {
      const failure = this.place(term);
      if (failure) return failure;
    }
    return undefined;
  }

  /** Takes the branch that has room for the most of the given keys; of equals, the first that is complete. */
  #choose(branches: readonly Term[]): Misarrangement | undefined {
    const fit = branches.map(({ fields }) => fields.filter((field) => this.has(field)).length);
    const best = Math.max(...fit);
    if (best === 0) {
      if (branches.some(isEmptiable)) return undefined;
      const firsts = branches.map(({ fields }) => (fields.find(({ element }) => element) ?? fields[0])?.key ?? ANY_KEY);
      return new Misarrangement(`The schema requires one of: ${listOf([...new Set(firsts)])}.`);
    }
    let firstFailure: Misarrangement | undefined;
    for (const branch of branches.filter((_, index) => fit[index] === best)) {
      const before = this.order.length;
      const failure = this.place(branch);
      if (!failure) return undefined;
      firstFailure ??= failure;
      for (const { index } of this.order.splice(before)) this.left[index] = (this.left[index] ?? 0) + 1;
    }
    return firstFailure;
  }
}

function isEmptiable(term: Term): boolean {
  if (term.min === 0) return true;
  if (term.kind === 'field') return false;
  return term.kind === 'choice' ? term.terms.some(isEmptiable) : term.terms.every(isEmptiable);
}

/** A placed field that is in another branch of a choice. */
function rivalOf(field: Field, term: Term, placed: readonly Field[]): Field | undefined {
  if (term.kind === 'field' || !term.fields.includes(field)) return undefined;
  const own = term.terms.filter(({ fields }) => fields.includes(field));
  const inner = own.map((branch) => rivalOf(field, branch, placed)).find(Boolean);
  if (inner || term.kind === 'sequence') return inner;
  return term.fields.find((other) => placed.includes(other) && !own.some(({ fields }) => fields.includes(other)));
}
