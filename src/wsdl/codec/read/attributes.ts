import { Misfit, within } from '../../../mapping/misfit.js';
import { isData } from '../../../mapping/plain.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt, type XmlName } from '../../../xml/tree/tree.js';
import { trimSpace } from '../../../xml/values/values.js';
import { type AttributeField, type Layout, OTHER_ATTRIBUTES_KEY, UNCHECKED_KEY } from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import type { Style } from '../values/style.js';
import { noteAttributes } from './dropped.js';
import { byExpandedName, type DecodingScope, dataAttributes, type Result } from './reading.js';
import { type ReadText, textReader } from './text.js';

/** Reads the attributes of one complex type. */
export class AttributeReader {
  readonly #layout: Layout;
  readonly #readers: readonly (readonly [AttributeField, ReadText])[];
  readonly #exact: boolean;
  readonly #emptyAsNull: boolean;
  readonly #hasNamesake = (name: XmlName): boolean =>
    this.#layout.attributes.some(({ localName }) => localName === name.localName);

  constructor(type: ComplexType, schema: Schema, style: Style) {
    this.#layout = schema.layout(type);
    this.#readers = this.#layout.attributes.map((field) => [
      field,
      textReader(field.attribute.type, schema, style, style.conversions.ofField(type, field.key)),
    ]);
    this.#exact = style.exact;
    this.#emptyAsNull = style.emptyAsNull;
  }

  read(tree: FlatTree, node: number, scope: DecodingScope, result: Result): void {
    for (const [field, read] of this.#readers) {
      const { key, attribute } = field;
      const text =
        tree.attribute(node, field.localName, field.namespace) ??
        this.#misqualified(tree, node, field) ??
        (this.#exact ? undefined : (attribute.fixed ?? attribute.default));
      try {
        if (text !== undefined) result[key] = read(text, scope, tree.bindings(node));
        else if (this.#exact && attribute.use === 'required') result[UNCHECKED_KEY] = true;
      } catch (error) {
        // Further out, the blank would be taken for the element's own, and all that it holds for null.
        if (error instanceof Misfit && this.#emptyAsNull && trimSpace(text ?? '') === '') continue;
        if (error instanceof Misfit) error.at(key, text ?? '', elementAt(tree, node));
        throw within(error, key);
      }
    }
    if (!tree.hasAttributes(node)) return;
    if (this.#layout.anyAttribute || this.#exact) this.#readOthers(tree, node, scope, result);
    else noteAttributes(tree, node, scope, this.#hasNamesake);
  }

  /** The attribute in the other form, qualified or not, unless the schema declares that one too. */
  #misqualified(tree: FlatTree, node: number, { localName }: AttributeField): string | undefined {
    for (let other = tree.firstAttribute(node); other !== 0; other = tree.nextAttribute(other)) {
      const name = tree.name(other);
      if (name.localName !== localName || this.#isDeclared(name)) continue;
      if (name.namespace === '' || name.namespace === tree.name(node).namespace) return tree.text(other);
    }
    return undefined;
  }

  #readOthers(tree: FlatTree, node: number, scope: DecodingScope, result: Result): void {
    const wasTaken = (name: XmlName): boolean =>
      (name.namespace === '' || name.namespace === tree.name(node).namespace) &&
      this.#layout.attributes.some(
        ({ localName, namespace }) =>
          localName === name.localName && tree.attribute(node, localName, namespace) === undefined,
      );
    const candidates = this.#exact
      ? dataAttributes(tree, node, scope).filter(({ name }) => !wasTaken(name))
      : tree.attributes(node).filter(({ name }) => isData(name));
    const others = candidates.filter(({ name }) => !this.#isDeclared(name));
    if (others.length > 0) result[OTHER_ATTRIBUTES_KEY] = byExpandedName(others);
  }

  #isDeclared(name: XmlName): boolean {
    return this.#layout.attributes.some(
      ({ localName, namespace }) => localName === name.localName && namespace === name.namespace,
    );
  }
}
