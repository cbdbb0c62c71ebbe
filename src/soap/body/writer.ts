import { ValidationError } from '../../common/errors.js';
import { flatten } from '../../common/flatten.js';
import { spellTrail } from '../../common/trail.js';
import { spellingOf } from '../../xml/read/spelling.js';
import { isPrefix, localNameOf, prefixOf, type QName } from '../../xml/values/names.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { Markup, type OutChild, OutElement } from '../../xml/write/element.js';
import { writeXml } from '../../xml/write/writer.js';
import type { Dialect } from '../dialect.js';
import { isAttributeKey, setAttributes } from './attributes.js';
import { objectFromBuilder } from './builder.js';
import { isScalar, scalarText, schemaTypeOf, type XmlScalar } from './scalar.js';
import { type BuildXml, OMITTED, XmlValue } from './value.js';
import type { ElementForm } from './xml-form.js';

const MAX_NESTING = 512;
const LONG_LIST = 50;

/** What a writer needs from its call. */
export interface WriterOptions {
  readonly timeZone?: TimeZone | undefined;
  readonly packaging?: 'mtom' | 'swa' | undefined;
}

/** Turns a body or header blocks into elements, and checks every name and character on the way. */
export class BodyWriter {
  /** The prefixes that the envelope must declare for what was written. */
  readonly used = new Map<string, string>();
  /** The values that are sent as MIME parts. */
  readonly attachments: XmlValue[] = [];
  /** The keys and indexes that lead to the value in hand. */
  readonly trail: (string | number)[] = [];
  readonly timeZone: TimeZone | undefined;
  readonly packaging: WriterOptions['packaging'];
  /** The form of the element in hand, where a schema gives one. */
  form: ElementForm | undefined;
  /** The elements around the value in hand, below the Body or Header. */
  readonly #open: OutElement[] = [];
  readonly #objects: object[] = [];

  constructor(
    readonly dialect: Dialect,
    options: WriterOptions,
  ) {
    this.timeZone = options.timeZone;
    this.packaging = options.packaging;
  }

  /** The element in hand. Absent for the Body and the Header themselves. */
  get innermost(): OutElement | undefined {
    return this.#open.at(-1);
  }

  /** Writes a value as the content of an element. */
  fill(element: OutElement, value: unknown): void {
    if (value === undefined) return;
    if (isScalar(value)) {
      const type = this.dialect.encoded ? schemaTypeOf(value) : undefined;
      if (type && element.get('xsi:type') === undefined) this.setType(element, `xsd:${type}`);
      element.children.push(scalarText(value, this));
    } else if (value === null) element.set(this.declare('xsi:nil'), 'true');
    else if (value instanceof XmlValue) value.fill(element, this);
    else if (typeof value === 'function') this.fill(element, objectFromBuilder(value as BuildXml, this));
    else this.#fillMembers(element, this.#plainObject(value));
  }

  /** Writes the content of an element that this writer did not open. */
  fillInside(element: OutElement, value: unknown, form: ElementForm): void {
    const outer = this.form;
    this.form = form;
    this.#open.push(element);
    this.fill(element, value);
    this.#open.pop();
    this.form = outer;
  }

  /** Appends the elements that one key stands for: none, one, or one for each item of an array. */
  append(parent: OutElement, key: string, value: unknown): void {
    if (!Array.isArray(value)) {
      if (value !== undefined && value !== OMITTED) parent.children.push(this.#element(key, value));
      return;
    }
    // The items of a long list are written at once, so that its tree never exists. The Body's own children may still
    // get attributes.
    const writesAtOnce = value.length > LONG_LIST && this.#open.length > 0;
    for (let index = 0; index < value.length; index += 1) {
      if (value[index] === undefined || value[index] === OMITTED) continue;
      this.trail.push(index);
      const element = this.#element(key, value[index]);
      parent.children.push(writesAtOnce ? new Markup(flatten(writeXml(element))) : element);
      this.trail.pop();
    }
  }

  /** Checks a name that is used inside the open elements, sees that its prefix gets declared, and gives it back. */
  declare(name: string): string {
    // A list repeats its names, and what is known of one is remembered.
    const { isLegal, prefix } = spellingOf(typeof name === 'string' ? name : '', false);
    if (!isLegal) {
      this.fail(`${JSON.stringify(name)} is not a legal XML name. Write it as the service's schema does.`);
    }
    if (prefix === '' || prefix === 'xml' || this.#declaredAround(`xmlns:${prefix}`) !== undefined) return name;
    const namespace = this.dialect.prefixes.get(prefix);
    if (!namespace) this.fail(`The prefix "${prefix}" is unknown. Add it to the namespaces option.`);
    this.used.set(prefix, namespace);
    return name;
  }

  /** What a prefix (`''` for the default) means inside the open elements. */
  namespaceOf(prefix: string): string | undefined {
    return prefix
      ? (this.#declaredAround(`xmlns:${prefix}`) ?? this.dialect.prefixes.get(prefix))
      : this.#declaredAround('xmlns');
  }

  /** A prefix for a namespace, which the envelope will declare. It is made up if the service has none. */
  prefixFor(namespace: string): string {
    for (const [prefix, other] of this.used) if (other === namespace) return prefix;
    let prefix = [...this.dialect.prefixes].findLast(([, other]) => other === namespace)?.[0];
    for (let number = 1; prefix === undefined; number += 1) {
      if (!this.used.has(`ns${number}`) && !this.dialect.prefixes.has(`ns${number}`)) prefix = `ns${number}`;
    }
    if (prefix !== 'xml') this.used.set(prefix, namespace);
    return prefix;
  }

  setType(element: OutElement, type: string): void {
    element.set(this.declare('xsi:type'), this.declare(type));
  }

  /** Throws a `ValidationError` for the value in hand. */
  fail(problem: string): never {
    throw new ValidationError(problem, { path: spellTrail(this.trail) });
  }

  #element(key: string, value: unknown): OutElement {
    if (this.#open.length >= MAX_NESTING) this.fail(`Elements are nested more than ${MAX_NESTING} deep.`);
    const outer = this.form;
    if (outer === undefined && !this.dialect.encoded && isScalar(value)) return this.#leaf(key, value);
    const hasPrefix = outer !== undefined && /^[^{]*:/.test(key);
    const placed = outer?.child(hasPrefix ? localNameOf(key) : key);
    const element = placed && !hasPrefix ? this.#createIn(placed) : this.#createElement(key);
    this.#open.push(element);
    this.form = placed?.form;
    this.fill(element, value);
    this.form = outer;
    // An element that declares a default namespace is in it, whatever helper or callback the declaration came from.
    if (element.name !== key && element.get('xmlns') !== undefined) element.name = key;
    // After the content, which may hold the declaration of this element's own prefix.
    const isMadeUp = placed && !hasPrefix && !this.dialect.prefixes.has(prefixOf(element.name));
    this.declare(isMadeUp ? placed.localName : element.name);
    this.#open.pop();
    return element;
  }

  /** Most elements are such, and need none of the bookkeeping. */
  #leaf(key: string, value: XmlScalar): OutElement {
    const element = this.#createElement(key, [scalarText(value, this)]);
    this.declare(element.name);
    return element;
  }

  /** Puts a name without a prefix in the service's namespace, or leaves it in none, as the dialect says. */
  #createElement(key: string, children?: OutChild[]): OutElement {
    const { namespace, prefix, qualified } = this.dialect;
    const isTop = this.#open.length === 0;
    const takesPrefix =
      prefix !== '' && (isTop || qualified) && isPrefix(key) && this.#declaredAround('xmlns') === undefined;
    const element = new OutElement(takesPrefix ? `${prefix}:${key}` : key, children);
    return prefix === '' && isTop && qualified && namespace ? element.set('xmlns', namespace) : element;
  }

  /** As the dialect would write it, unless that gives another namespace. */
  #createIn({ namespace, localName }: QName): OutElement {
    const usual = this.#createElement(localName);
    const around = this.#declaredAround('xmlns') ?? '';
    if (namespace === (usual.name === localName ? (usual.get('xmlns') ?? around) : this.dialect.namespace))
      return usual;
    if (namespace !== '') return new OutElement(`${this.prefixFor(namespace)}:${localName}`);
    return around === '' ? new OutElement(localName) : new OutElement(localName).set('xmlns', '');
  }

  #fillMembers(element: OutElement, members: Record<string, unknown>): void {
    if (this.#objects.includes(members)) this.fail('The object contains itself. XML is a tree, so break the cycle.');
    this.#objects.push(members);
    const keys = Object.keys(members);
    // Attributes first, whatever their place: they may declare the prefixes that the children use.
    if (keys.some(isAttributeKey)) setAttributes(element, members, this);
    for (const key of keys) {
      if (isAttributeKey(key)) continue;
      this.trail.push(key);
      if (key === '#text' || key === '#content') this.#fillInPlace(element, members[key]);
      else this.append(element, key, members[key]);
      this.trail.pop();
    }
    this.#objects.pop();
  }

  #fillInPlace(element: OutElement, content: unknown): void {
    for (const part of Array.isArray(content) ? content : [content]) {
      if (isScalar(part)) element.children.push(scalarText(part, this));
      else this.fill(element, part);
    }
  }

  #declaredAround(attribute: string): string | undefined {
    return this.#open.findLast((element) => element.get(attribute) !== undefined)?.get(attribute);
  }

  #plainObject(value: unknown): Record<string, unknown> {
    if (Array.isArray(value))
      this.fail('An array needs an element name to repeat. Put it under a key, or use xml.array().');
    const prototype: unknown = typeof value === 'object' ? Object.getPrototypeOf(value) : value;
    // Compared by shape, so that objects from another realm (a test runner's sandbox) count as plain.
    if (prototype === null || (typeof value === 'object' && Object.getPrototypeOf(prototype) === null)) {
      return value as Record<string, unknown>;
    }
    const kind = typeof value === 'object' ? (value?.constructor?.name ?? 'object') : typeof value;
    if (kind === 'Promise') this.fail('This is a promise. Await it first.');
    return this.fail(`This ${kind} has no XML form. Turn it into a plain object, an array, text or a Uint8Array.`);
  }
}
