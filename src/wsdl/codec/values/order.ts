// Matches a run of elements against a content model.
import type { Field, FieldTerm, Layout, Term } from '../../schema/layout.js';

type Particle = FieldTerm['particle'];

/** The terms that took the elements so far, the latest first. */
type Path = { readonly term: FieldTerm; readonly before: Path } | undefined;
/** How many elements have been taken, each count with one way to take them. */
type Positions = ReadonlyMap<number, Path>;
type Takes = (term: FieldTerm, position: number) => boolean;

/** Whether the content model allows the elements in exactly this order. */
export function allows({ model }: Layout, order: readonly Field[]): boolean {
  return termsOf(model, order.length, ({ field }, at) => order[at] === field) !== undefined;
}

/** The declaration of each element: by its place, or where the model does not allow them, by the branch that fits best. */
export function particlesOf({ model }: Layout, order: readonly Field[]): (Particle | undefined)[] {
  const terms = termsOf(model, order.length, ({ field }, at) => order[at] === field);
  if (terms) return terms.map(({ particle }) => particle);
  const present = new Set(order);
  const presentIn = ({ fields }: Term): number => fields.filter((field) => present.has(field)).length;
  const likeliest = (field: Field, term: Term | undefined): Particle | undefined => {
    if (term === undefined || term.kind === 'field') return term?.particle;
    const holders = term.terms.filter(({ fields }) => fields.includes(field));
    return likeliest(field, holders.sort((a, b) => presentIn(b) - presentIn(a))[0]);
  };
  return order.map((field) => likeliest(field, model));
}

/** The term that takes each of `count` elements, or `undefined` if the model does not allow them. */
export function termsOf(model: Term, count: number, takes: Takes): FieldTerm[] | undefined {
  const ends = endsOf(model, count, takes, new Map([[0, undefined]]));
  if (!ends.has(count)) return undefined;
  const terms: FieldTerm[] = [];
  for (let path = ends.get(count); path; path = path.before) terms.push(path.term);
  return terms.reverse();
}

/** Every place where a match of the term can end. Taking all that fits would starve a later round or term. */
function endsOf(term: Term, count: number, takes: Takes, starts: Positions): Positions {
  const ends = new Map<number, Path>();
  let frontier = starts;
  // More rounds than there are elements can only be empty ones.
  const min = Math.min(term.min, count + 1);
  for (let round = 0; round < min && frontier.size > 0; round += 1) frontier = afterRound(term, count, takes, frontier);
  for (let round = term.min; frontier.size > 0; round += 1) {
    for (const [position, path] of frontier) ends.set(position, path);
    if (round >= term.max) break;
    frontier = new Map([...afterRound(term, count, takes, frontier)].filter(([position]) => !ends.has(position)));
  }
  return ends;
}

function afterRound(term: Term, count: number, takes: Takes, starts: Positions): Positions {
  if (term.kind === 'field') {
    const taken = [...starts].filter(([at]) => at < count && takes(term, at));
    return new Map(taken.map(([at, before]) => [at + 1, { term, before }]));
  }
  if (term.kind === 'sequence') return term.terms.reduce((from, inner) => endsOf(inner, count, takes, from), starts);
  // Reversed, so that of two branches that end in one place the first is kept.
  return new Map(term.terms.toReversed().flatMap((branch) => [...endsOf(branch, count, takes, starts)]));
}
