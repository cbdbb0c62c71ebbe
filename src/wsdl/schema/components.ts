import type { XmlElement } from '../../xml/tree/tree.js';
import { localNameOf, prefixOf } from '../../xml/values/names.js';
import { builtinType } from './builtins.js';
import type { Name } from './model.js';
import { isXsd, type Prefixes } from './prefixes.js';

/** One `xsd:schema`, as it applies to what is inside it. */
export interface SchemaDocument {
  readonly root: XmlElement;
  /** Its target namespace. A chameleon has none of its own, and takes that of the schema that includes it. */
  readonly namespace: string;
  readonly isChameleon: boolean;
}

/** Something that a schema defines at its top level. */
export interface Component {
  readonly name: Name;
  readonly node: XmlElement;
  readonly document: SchemaDocument;
}

export type SymbolSpace = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup';

const SPACES = new Map<string, SymbolSpace>([
  ['complexType', 'type'],
  ['simpleType', 'type'],
  ['element', 'element'],
  ['attribute', 'attribute'],
  ['group', 'group'],
  ['attributeGroup', 'attributeGroup'],
]);

/** An index of what a set of schemas defines. It looks no deeper than their top level. */
export class Components {
  readonly #spaces: Readonly<Record<SymbolSpace, Map<Name, Component>>> = {
    type: new Map(),
    element: new Map(),
    attribute: new Map(),
    group: new Map(),
    attributeGroup: new Map(),
  };
  /** For the node of each redefinition, the name under which the original is kept. */
  readonly #originals = new Map<XmlElement, Name>();
  #substitutes: Map<Name, Component[]> | undefined;

  constructor(readonly prefixes: Prefixes) {}

  /** Of two definitions with one name, the first stands. */
  add(document: SchemaDocument): void {
    for (const node of xsdChildren(document.root)) {
      const space = SPACES.get(node.name.localName);
      if (!space) continue;
      const name = this.prefixes.name(document.namespace, nameOf(node));
      if (!this.#spaces[space].has(name)) this.#spaces[space].set(name, { name, node, document });
    }
  }

  /** Applies an `xsd:redefine`, once the schema that it names has been added. */
  redefine(redefine: XmlElement, document: SchemaDocument): void {
    for (const node of xsdChildren(redefine)) {
      const space = SPACES.get(node.name.localName);
      if (!space) continue;
      const name = this.prefixes.name(document.namespace, nameOf(node));
      const original = this.get(space, name);
      const keptAs = `${name}/Original${this.#originals.size || ''}`;
      if (original) this.#spaces[space].set(keptAs, { ...original, name: keptAs });
      this.#originals.set(node, keptAs);
      this.#spaces[space].set(name, { name, node, document });
    }
  }

  get(space: SymbolSpace, name: Name): Component | undefined {
    return this.#spaces[space].get(name);
  }

  names(space: SymbolSpace): Iterable<Name> {
    return this.#spaces[space].keys();
  }

  /**
   * The name that a reference means. Hand-written files often get the default namespace wrong, so a name that leads
   * nowhere and has no declared prefix is also tried in the document's own namespace, and as a built-in type.
   */
  resolve(space: SymbolSpace, written: string, node: XmlElement, document: Omit<SchemaDocument, 'root'>): Name {
    const localName = localNameOf(written.trim());
    const resolved = node.resolve(written);
    const namespace = resolved?.namespace || (document.isChameleon ? document.namespace : '');
    const name = resolved ? this.prefixes.name(namespace, localName) : `undeclared-${written.trim()}`;
    const exists = (candidate: Name): boolean =>
      this.#spaces[space].has(candidate) || (space === 'type' && builtinType(candidate) !== undefined);
    if (exists(name)) return this.#originalOf(name, node, document.namespace) ?? name;
    // A schema that lacks its targetNamespace still says what a type holds, but not which namespace an element is in.
    if (resolved && prefixOf(written) !== '')
      return space === 'type' && namespace === document.namespace && exists(localName) ? localName : name;
    return [this.prefixes.name(document.namespace, localName), localName, `xsd:${localName}`].find(exists) ?? name;
  }

  /** The elements that name this one as their substitution group. */
  substitutesOf(head: Name): readonly Component[] {
    if (this.#substitutes === undefined) {
      this.#substitutes = new Map();
      for (const member of this.#spaces.element.values()) {
        for (const written of member.node.attribute('substitutionGroup')?.match(/\S+/g) ?? []) {
          const name = this.resolve('element', written, member.node, member.document);
          if (!this.#substitutes.get(name)?.push(member)) this.#substitutes.set(name, [member]);
        }
      }
    }
    return this.#substitutes.get(head) ?? [];
  }

  /** Inside a redefinition, a base or group of its own name is the original. */
  #originalOf(name: Name, node: XmlElement, namespace: string): Name | undefined {
    if (this.#originals.size === 0 || node.name.localName === 'element') return undefined;
    let top: XmlElement | undefined = node;
    while (top && !this.#originals.has(top)) top = top.parent;
    return top && this.prefixes.name(namespace, nameOf(top)) === name ? this.#originals.get(top) : undefined;
  }
}

export function xsdChildren(node: XmlElement): XmlElement[] {
  return node.elements().filter(({ name }) => isXsd(name.namespace));
}

export function xsdChild(node: XmlElement, ...localNames: string[]): XmlElement | undefined {
  return xsdChildren(node).find(({ name }) => localNames.includes(name.localName));
}

/** The `name` attribute. A colon or slash, which no legal name has, would make it pass for another kind of name. */
export function nameOf(node: XmlElement): string {
  const name = node.attribute('name') ?? '';
  return /[\s/:]/.test(name) ? localNameOf(name.trim()).replace(/[/:]/g, ' ') : name;
}

export function flag(node: XmlElement, name: string): true | undefined {
  const value = node.attribute(name)?.trim();
  return value === 'true' || value === '1' || undefined;
}

/** The text of a component's annotation. */
export function documentationOf(node: XmlElement): string | undefined {
  const annotation = xsdChild(node, 'annotation');
  const parts = annotation ? xsdChildren(annotation).filter(({ name }) => name.localName === 'documentation') : [];
  return parts.map((part) => part.text().trim()).join('\n\n') || undefined;
}
