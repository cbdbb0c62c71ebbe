import { Misfit, within } from '../../mapping/misfit.js';
import { XmlNode } from '../../mapping/node.js';
import type { Scope } from '../../mapping/scope.js';
import { childrenOf, XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { XSI_NAMESPACES } from '../../xml/values/namespaces.js';
import { trimSpace } from '../../xml/values/values.js';
import { type Field, type Layout, ORDER_KEY, OTHER_ATTRIBUTES_KEY, TEXT_KEY } from '../schema/layout.js';
import type { ComplexType } from '../schema/model.js';
import { arrange, Misarrangement } from './arrange.js';
import type { Decoder, Read } from './decoder.js';
import { FieldMatcher, partElement } from './match.js';
import { type ReadText, textReader } from './read-text.js';

type Members = Record<string, unknown>;

/** Reads elements of one complex type into objects. */
export class ComplexReader {
  readonly #layout: Layout;
  readonly #matcher: FieldMatcher;
  readonly #readers: readonly Read[];
  readonly #attributeReaders: readonly ReadText[];
  readonly #readText: ReadText | undefined;
  readonly #isStruct: boolean;

  constructor(type: ComplexType, decoder: Decoder) {
    const { schema } = decoder;
    const layout = schema.layout(type);
    this.#layout = layout;
    this.#matcher = new FieldMatcher(layout, type.parts === true);
    this.#readers = layout.fields.map((field): Read => {
      if (!field.element) return (child, scope) => new XmlNode(child, scope);
      const read = decoder.reader(field.element);
      return field.element.key === undefined ? read : (child, scope) => read(partElement(child, field), scope);
    });
    this.#attributeReaders = layout.attributes.map(({ attribute }) => textReader(attribute.type, schema));
    this.#readText = layout.text === undefined ? undefined : textReader(layout.text, schema);
    this.#isStruct = !layout.mixed && !this.#readText;
  }

  /** Adds the element's values to `result`. `preset` is the text to read when it has none. */
  read(element: XmlElement, scope: Scope, result: Members, preset?: string): Members {
    const layout = this.#layout;
    if (layout.attributes.length > 0) this.#readAttributes(element, scope, result);
    if (layout.anyAttribute && element.attributes.length > 0) this.#readOtherAttributes(element, result);
    if (this.#readText) {
      result[TEXT_KEY] = this.#readText(
        element.content === '' && !element.attribute('href') ? (preset ?? '') : element,
        scope,
        element,
      );
      return result;
    }
    const values = this.#readChildren(element, scope);
    for (const { key, index, max, element: declared } of layout.fields) {
      const value = values[index] === undefined && max > 1 && declared ? [] : values[index];
      if (value === undefined) continue;
      if (key === '__proto__')
        Object.defineProperty(result, key, { value, enumerable: true, writable: true, configurable: true });
      else result[key] = value;
    }
    if (layout.isOrdered || layout.mixed) this.#readOrder(element, result);
    return result;
  }

  #readChildren(parent: XmlElement, scope: Scope): unknown[] {
    const values: unknown[] = new Array(this.#readers.length);
    const { content } = parent;
    if (typeof content === 'string') {
      if (content !== '' && this.#isStruct && trimSpace(content) !== '') {
        throw new Misfit('is text, where the schema has elements', content);
      }
      return values;
    }
    let stranger: XmlElement | undefined;
    for (const child of content) {
      if (!(child instanceof XmlElement)) continue;
      const field = this.#matcher.match(child, parent);
      if (field === undefined) {
        stranger ??= child;
        continue;
      }
      const { index } = field;
      const earlier = values[index];
      const isMany = field.max > 1 || !field.element;
      try {
        if (!isMany && earlier !== undefined) throw new Misfit('it comes more than once, and the schema allows one');
        const value = (this.#readers[index] as Read)(child, scope);
        if (earlier === undefined) values[index] = isMany ? [value] : value;
        else (earlier as unknown[]).push(value);
      } catch (error) {
        if (error instanceof Misfit) error.element ??= child;
        throw within(isMany ? within(error, (earlier as unknown[] | undefined)?.length ?? 0) : error, field.key);
      }
    }
    if (stranger && values.every((value) => value === undefined)) this.#refuseOtherContent(stranger);
    return values;
  }

  /** Unknown elements in place of all that is required are no addition, and an empty object would hide them. */
  #refuseOtherContent({ name }: XmlElement): void {
    const required = this.#layout.fields.find(({ min, element }) => min > 0 && !element?.nillable);
    if (required)
      throw new Misfit(
        `it holds <${name.localName}> and nothing that the schema knows, such as <${required.localName}>`,
      );
  }

  #readAttributes(element: XmlElement, scope: Scope, result: Members): void {
    this.#layout.attributes.forEach(({ key, localName, namespace, attribute }, index) => {
      const text =
        element.attribute(localName, namespace) ??
        this.#misqualified(element, localName) ??
        attribute.fixed ??
        attribute.default;
      try {
        if (text !== undefined) result[key] = (this.#attributeReaders[index] as ReadText)(text, scope, element);
      } catch (error) {
        if (error instanceof Misfit) error.at(key, text ?? '', element);
        throw within(error, key);
      }
    });
  }

  /** The attribute in the other form, qualified or not, unless the schema declares that one too. */
  #misqualified(element: XmlElement, localName: string): string | undefined {
    return element.attributes.find(
      ({ name }) =>
        name.localName === localName &&
        (name.namespace === '' || name.namespace === element.name.namespace) &&
        !this.#layout.attributes.some((other) => other.localName === localName && other.namespace === name.namespace),
    )?.value;
  }

  #readOtherAttributes(element: XmlElement, result: Members): void {
    const others = element.attributes.filter(
      ({ name }) =>
        !XSI_NAMESPACES.includes(name.namespace) &&
        name.localName !== 'encodingStyle' &&
        !this.#layout.attributes.some(
          (field) => field.localName === name.localName && field.namespace === name.namespace,
        ),
    );
    if (others.length > 0)
      result[OTHER_ATTRIBUTES_KEY] = Object.fromEntries(others.map(({ name, value }) => [expandedName(name), value]));
  }

  /** Adds mixed content's text, and `$order` if writing the values back would put them in another order. */
  #readOrder(element: XmlElement, result: Members): void {
    const layout = this.#layout;
    const children = childrenOf(element);
    const hasText = layout.mixed && children.some((child) => typeof child === 'string' && !/^\s*\n\s*$/.test(child));
    const texts = hasText ? children.filter((child) => typeof child === 'string') : [];
    if (hasText) result[TEXT_KEY] = texts;
    const fields: Field[] = [];
    const counts = layout.fields.map(() => 0);
    const keys = children.flatMap((child) => {
      const field = child instanceof XmlElement ? this.#matcher.match(child, element) : undefined;
      if (!field) return hasText && typeof child === 'string' ? TEXT_KEY : [];
      fields.push(field);
      counts[field.index] = (counts[field.index] ?? 0) + 1;
      return field.key;
    });
    if (new Set(keys).size < 2) return;
    const arranged = arrange(layout, counts, () => false);
    const usual = arranged instanceof Misarrangement ? fields.toSorted((a, b) => a.index - b.index) : arranged;
    const usualKeys = [...texts.map(() => TEXT_KEY), ...usual.map(({ key }) => key)];
    if (keys.some((key, index) => key !== usualKeys[index])) result[ORDER_KEY] = keys;
  }
}
