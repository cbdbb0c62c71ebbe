import { flatten } from '../../../common/flatten.js';
import { XmlNode } from '../../../mapping/node.js';
import { isScalar } from '../../../soap/body/scalar.js';
import { OMITTED, XmlValue } from '../../../soap/body/value.js';
import { Markup, OutElement } from '../../../xml/write/element.js';
import { writeXml } from '../../../xml/write/writer.js';
import { type Field, type Layout, ORDER_KEY, TEXT_KEY, UNCHECKED_KEY, UNKNOWN_KEY } from '../../schema/layout.js';
import type { ComplexType, Particle } from '../../schema/model.js';
import { arrangeWithSurplus, Misarrangement, orderAsGiven, tooFew, tooMany } from '../values/arrange.js';
import { localNamespaceOf } from '../values/forms.js';
import { allows, particlesOf } from '../values/order.js';
import { UNKNOWN_PLACES } from '../values/origins.js';
import { holdsReference } from '../values/shared.js';
import { isStruct } from './any.js';
import type { Encoder } from './encoder.js';
import { unknownAppender, wildcardAppender } from './open.js';
import { type Fill, isRecord, kindOfValue, type Members, type Output } from './output.js';

const LONG_LIST = 50;

/** What is written next: an element of a field, a piece of text, or an element that the schema lacks. */
type Step = Field | typeof TEXT_KEY | typeof UNKNOWN_KEY;

/** Writes the child elements of one complex type, in an order that it allows. `values` has one entry for each field. */
export class ChildrenWriter {
  /** SOAP encoding reads an absent element as null. A part that is left out is more likely a slip, unless it was read so. */
  readonly #nullMayLack: boolean;
  readonly #layout: Layout;
  readonly #byParticle = new Map<Particle | undefined, Fill>();
  readonly #appenders: readonly Fill[];
  readonly #appendUnknown: Fill;

  constructor(type: ComplexType, encoder: Encoder) {
    const { schema, style } = encoder;
    this.#nullMayLack = !type.parts || style.exact;
    this.#layout = schema.layout(type);
    // Only the encoder can write a reference, and name the types that SOAP encoding wants.
    const orStruct =
      (append: Fill, isStructMember: (value: Members) => boolean): Fill =>
      (parent, value, out) =>
        out.encoded && isRecord(value) && (isStructMember(value) || holdsReference(value))
          ? encoder.any.appendStruct(parent, value, out)
          : append(parent, value, out);
    for (const field of this.#layout.fields) {
      const conversion = style.conversions.ofField(type, field.key);
      for (const particle of field.particles) {
        const append =
          'any' in particle
            ? orStruct(wildcardAppender(field, schema, style.exact), () => false)
            : encoder.appender(particle, conversion);
        this.#byParticle.set(particle, append);
      }
    }
    this.#appenders = this.#layout.fields.map(({ particles }) => this.#byParticle.get(particles[0]) as Fill);
    this.#appendUnknown = orStruct(
      unknownAppender(type, schema),
      (value) => isStruct(value) && localNamespaceOf(type, schema) === '',
    );
  }

  /** For a model in which each field simply follows the last. */
  appendFlat(element: OutElement, values: readonly unknown[], out: Output): void {
    for (const field of this.#layout.fields) {
      const value = values[field.index];
      if (value === undefined ? field.min === 0 : value === OMITTED) continue;
      const append = this.#appenders[field.index] as Fill;
      const count = countOf(field, value);
      if (count > field.max && field.element) refuse(tooMany(field), out);
      if (count === 0 && field.min > 0 && this.#mayOmit(field, out))
        appendItem(element, field, undefined, 0, append, out);
      else if (count < field.min) refuse(tooFew(field, field.min), out);
      for (let index = 0; index < count; index += 1) {
        appendItem(element, field, value, index, append, out);
        if (count > LONG_LIST) writeLatest(element, out);
      }
    }
  }

  appendArranged(element: OutElement, values: readonly unknown[], members: Members, out: Output): void {
    const { fields, hasVariants } = this.#layout;
    const counts = fields.map((field) => countOf(field, values[field.index]));
    const [texts, unknown] = [listOf(members[TEXT_KEY]), listOf(members[UNKNOWN_KEY])];
    const isChecked = members[UNCHECKED_KEY] !== true;
    const usual = (): Field[] => {
      // Defaults are added only where the elements do not fit without them.
      const { order, fits } = orderAsGiven(this.#layout, counts, out.encoded && this.#nullMayLack);
      return fits || !isChecked ? order : this.#arranged(counts, values, out);
    };
    const steps: readonly Step[] =
      members[ORDER_KEY] === undefined
        ? [...texts.map((): Step => TEXT_KEY), ...withUnknown(usual(), unknown)]
        : this.#given(members[ORDER_KEY], [...counts, texts.length, unknown.length], values, isChecked, out);
    const order = steps.filter((step) => typeof step !== 'string');
    const particles = hasVariants ? particlesOf(this.#layout, order) : undefined;
    const written = new Map<Step, number>();
    let position = 0;
    for (const step of steps) {
      const index = written.get(step) ?? 0;
      written.set(step, index + 1);
      if (step === TEXT_KEY) appendText(element, texts[index], out);
      else if (step === UNKNOWN_KEY) appendItem(element, UNKNOWN, members[step], index, this.#appendUnknown, out);
      else {
        const particle = particles?.[position++];
        const append = this.#byParticle.get(particle) ?? (this.#appenders[step.index] as Fill);
        const value = values[step.index];
        const isGiven = index < (counts[step.index] ?? 0);
        if (value === OMITTED) continue;
        if (!isGiven && particle && !this.#mayLeaveOut(particle, out)) refuse(tooFew(step, 1), out);
        appendItem(element, step, isGiven ? value : undefined, index, append, out);
      }
    }
  }

  #arranged(counts: readonly number[], values: readonly unknown[], out: Output): Field[] {
    const mayOmit = (field: Field): boolean => values[field.index] === OMITTED || this.#mayOmit(field, out);
    const order = arrangeWithSurplus(this.#layout, counts, mayOmit);
    if (!(order instanceof Misarrangement)) return order;
    // An omitted element may be what picks the branch of a choice.
    const picking = counts.map((count, index) => (values[index] === OMITTED ? 1 : count));
    const second = arrangeWithSurplus(this.#layout, picking, mayOmit);
    return second instanceof Misarrangement ? refuse(order, out) : second;
  }

  /** The steps that `$order` lists. `counts` has one for each field, then those of texts and of unknown elements. */
  #given(keys: unknown, counts: number[], values: readonly unknown[], isChecked: boolean, out: Output): Step[] {
    const layout = this.#layout;
    const known: Step[] = [...layout.fields, TEXT_KEY, UNKNOWN_KEY];
    const indexes = new Map<unknown, number>(known.map((step, at) => [typeof step === 'string' ? step : step.key, at]));
    const listed = Array.isArray(keys) ? keys.map((key) => indexes.get(key) ?? -1) : [-1];
    const left = [...counts];
    for (const index of listed) left[index] = (left[index] ?? 0) - 1;
    if (listed.includes(-1) || left.some(Boolean)) {
      out.fail('Expected an array that names each key once for each of its values.', ORDER_KEY);
    }
    const steps = listed.map((index) => known[index] as Step);
    const order = steps.filter((step) => typeof step !== 'string');
    // The model does not tell `all` from a sequence, so there only the counts are checked.
    if (isChecked && !layout.isOrdered) this.#arranged(counts, values, out);
    else if (isChecked && !allows(layout, order)) {
      out.fail('The schema does not allow these elements in this order.', ORDER_KEY);
    }
    return steps;
  }

  #mayOmit({ particles }: Field, out: Output): boolean {
    return particles.some((particle) => this.#mayLeaveOut(particle, out));
  }

  #mayLeaveOut(particle: Field['particles'][number], out: Output): boolean {
    if ('any' in particle) return false;
    const isNull = out.encoded && this.#nullMayLack && particle.nillable === true;
    return isNull || (particle.fixed ?? particle.default) !== undefined;
  }
}

type Slot = Pick<Field, 'key' | 'max' | 'element'>;

const UNKNOWN: Slot = { key: UNKNOWN_KEY, max: Number.POSITIVE_INFINITY, element: undefined };

function listOf(value: unknown): readonly unknown[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

function isMany(slot: Slot, value: unknown): value is readonly unknown[] {
  return Array.isArray(value) && (slot.max > 1 || !slot.element);
}

function countOf(field: Field, value: unknown): number {
  if (value === undefined || value === OMITTED) return 0;
  return isMany(field, value) ? value.length : 1;
}

/** A node of a reply goes back after the field that it followed, since WCF skips what is out of order. Others go last. */
function withUnknown(order: readonly Field[], unknown: readonly unknown[]): readonly Step[] {
  const steps: Step[] = [];
  let next = 0;
  for (const item of unknown) {
    const followed = (item instanceof XmlNode ? UNKNOWN_PLACES.get(item) : undefined) ?? Number.POSITIVE_INFINITY;
    for (; next < order.length && (order[next] as Field).index <= followed; next += 1) steps.push(order[next] as Field);
    steps.push(UNKNOWN_KEY);
  }
  return steps.concat(order.slice(next));
}

function appendItem(element: OutElement, slot: Slot, value: unknown, index: number, append: Fill, out: Output): void {
  out.trail.push(slot.key);
  if (isMany(slot, value)) {
    out.trail.push(index);
    if (value[index] === undefined) out.fail('An array cannot hold undefined. Filter it out.');
    append(element, value[index], out);
    out.trail.pop();
  } else append(element, value, out);
  out.trail.pop();
}

/** Turns an item of a long list into text at once, so that the list's tree never exists, unless it may yet get an id. */
function writeLatest({ children }: OutElement, out: Output): void {
  const item = children.at(-1);
  if (out.encoded || out.shared.isInUse || !(item instanceof OutElement)) return;
  children[children.length - 1] = new Markup(flatten(writeXml(item)));
}

function appendText(element: OutElement, text: unknown, out: Output): void {
  if (isScalar(text) || text instanceof XmlValue) out.writer.fill(element, { [TEXT_KEY]: text });
  else out.fail(`Expected a string, but got ${kindOfValue(text)}.`, TEXT_KEY);
}

function refuse({ problem, field }: Misarrangement, out: Output): never {
  return out.fail(problem, field?.key);
}
