import type { Term } from '../schema/layout.js';
import type { ComplexType, Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';

const MAX_HEIGHT = 40;

/** Finds how deep the shallowest valid value is nested. That is infinite where the schema allows no value. */
export class Heights {
  readonly #known = new Map<string, boolean>();

  constructor(readonly schema: Schema) {}

  ofTerm(term: Term): number {
    return least((height) => this.#fitsOnce(term, height));
  }

  /** Of the type itself, whatever derives from it. */
  ofType(type: ComplexType): number {
    return least((height) => this.#fits(this.schema.layout(type).model, height));
  }

  /** The types that a value may have where this one is declared: itself, unless it is abstract. */
  standIns(type: ComplexType): ComplexType[] {
    if (!type.abstract) return [type];
    const members = this.schema.family(type).members.map((name) => this.schema.type(name));
    return members.filter((member): member is ComplexType => member.kind === 'complex' && !member.abstract);
  }

  hasValue(name: Name): boolean {
    return Number.isFinite(least((height) => this.#typeFits(name, height)));
  }

  #fits(term: Term, height: number): boolean {
    return term.min === 0 || this.#fitsOnce(term, height);
  }

  #fitsOnce(term: Term, height: number): boolean {
    if (term.kind !== 'field')
      return term.terms[term.kind === 'choice' ? 'some' : 'every']((one) => this.#fits(one, height));
    const { particle } = term;
    if ('any' in particle) return true;
    return !particle.abstract && (particle.nillable === true || this.#typeFits(particle.type, height));
  }

  #typeFits(name: Name, height: number): boolean {
    const type = this.schema.type(name);
    if (type.kind !== 'complex') return type.kind !== 'any' || type.missing === undefined;
    if (height === 0) return false;
    const key = `${height} ${name}`;
    const fits =
      this.#known.get(key) ?? this.standIns(type).some((one) => this.#fits(this.schema.layout(one).model, height - 1));
    this.#known.set(key, fits);
    return fits;
  }
}

function least(fits: (height: number) => boolean): number {
  for (let height = 0; height <= MAX_HEIGHT; height += 1) if (fits(height)) return height;
  return Number.POSITIVE_INFINITY;
}
