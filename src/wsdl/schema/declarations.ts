import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { builtinType } from './builtins.js';
import {
  type Component,
  type Components,
  documentationOf,
  flag,
  nameOf,
  type SchemaDocument,
  type SymbolSpace,
  xsdChild,
  xsdChildren,
} from './components.js';
import {
  ANY_TYPE,
  type AnyParticle,
  type Attribute,
  type ElementParticle,
  type Name,
  type Occurs,
  type Particle,
  QNAME_TYPE,
  SCHEMA_ELEMENT,
} from './model.js';

/** How many groups one type may take in. Groups that each use the next twice would otherwise never end. */
const MAX_GROUP_USES = 5000;

/** The type in hand depends on something that no schema defines. */
export class MissingDefinition extends Error {}

/** Gives a type that is defined in place a name, by which it can be read later. */
export type NameInline = (node: XmlElement, document: SchemaDocument, proposal: Name) => Name;

/** Reads the elements, groups and attributes of one type. */
export class DeclarationReader {
  readonly #open: XmlElement[] = [];
  #groupUses = 0;

  constructor(
    readonly components: Components,
    readonly nameInline: NameInline,
  ) {}

  /** `owner` names the type or group that the node is in. */
  particle(node: XmlElement, document: SchemaDocument, owner: Name): Particle | undefined {
    const kind = node.name.localName;
    const occurs = occursOf(node);
    if (occurs.max === 0) return undefined;
    if (kind === 'any') return { any: true, ...constraintOf(node, document), ...occurs };
    if (kind === 'element') return { ...this.#element(node, document, owner), ...occurs };
    if (kind === 'group') {
      const of = this.#inGroup('group', node, document, (group) =>
        this.#particles(group.node, group.document, group.name),
      );
      return { group: 'sequence', of, ...occurs };
    }
    if (kind !== 'sequence' && kind !== 'choice' && kind !== 'all') return undefined;
    return { group: kind === 'choice' ? kind : 'sequence', of: this.#particles(node, document, owner), ...occurs };
  }

  /** A global element. One that is not defined gets a type that says so. */
  globalElement(name: Name): ElementParticle {
    const component = this.components.get('element', name);
    if (component) return this.#declaration(component.node, component.document, name, `${name}/`);
    if (name === SCHEMA_ELEMENT) return { name, type: ANY_TYPE };
    return { name, type: builtinType(name) ? name : `${name}/` };
  }

  /** The attributes that a node declares, itself and through groups. `'any'` stands for `anyAttribute`. */
  attributes(parent: XmlElement, document: SchemaDocument, owner: Name): (Attribute | 'any')[] {
    return xsdChildren(parent).flatMap((node): (Attribute | 'any')[] => {
      const kind = node.name.localName;
      if (kind === 'anyAttribute') return ['any'];
      if (kind === 'attribute') return [this.#attribute(node, document, owner)];
      if (kind !== 'attributeGroup') return [];
      return this.#inGroup(kind, node, document, (group) => this.attributes(group.node, group.document, group.name));
    });
  }

  /** The type that an attribute such as `type` or `base` names, or else the one that is defined in place. */
  typeOf(node: XmlElement, attribute: string, document: SchemaDocument, proposal: Name): Name | undefined {
    const written = node.attribute(attribute);
    if (written) return this.components.resolve('type', written, node, document);
    const inline = xsdChild(node, 'complexType', 'simpleType');
    return inline && this.nameInline(inline, document, proposal);
  }

  #particles(parent: XmlElement, document: SchemaDocument, owner: Name): Particle[] {
    return xsdChildren(parent).flatMap((node) => this.particle(node, document, owner) ?? []);
  }

  #element(node: XmlElement, document: SchemaDocument, owner: Name): Particle {
    const ref = node.attribute('ref');
    if (ref === undefined) {
      const name = this.#localName(node, document, 'elementFormDefault');
      return this.#declaration(node, document, name, placeIn(owner, node));
    }
    const head = this.components.resolve('element', ref, node, document);
    const members = new Set([head]);
    for (const name of members) for (const member of this.components.substitutesOf(name)) members.add(member.name);
    const concrete = [...members].filter((name) => {
      const component = this.components.get('element', name);
      return !component || !flag(component.node, 'abstract');
    });
    if (concrete.length > 1) return { group: 'choice', of: concrete.map((name) => this.globalElement(name)) };
    const element = this.globalElement(concrete[0] ?? head);
    return { ...element, doc: documentationOf(node) ?? element.doc };
  }

  #declaration(node: XmlElement, document: SchemaDocument, name: Name, place: Name): ElementParticle {
    const type = this.typeOf(node, 'type', document, place) ?? this.#typeOfHead(node, document);
    return {
      name,
      type,
      nillable: flag(node, 'nillable'),
      abstract: flag(node, 'abstract'),
      default: presetOf(node, 'default', type),
      fixed: presetOf(node, 'fixed', type),
      doc: documentationOf(node),
    };
  }

  /** A member of a substitution group that names no type has that of its head. */
  #typeOfHead(node: XmlElement, document: SchemaDocument): Name {
    const head = node.attribute('substitutionGroup');
    if (head === undefined || this.#open.includes(node)) return ANY_TYPE;
    this.#open.push(node);
    const { type } = this.globalElement(this.components.resolve('element', head, node, document));
    this.#open.pop();
    return type;
  }

  #attribute(node: XmlElement, document: SchemaDocument, owner: Name): Attribute {
    const ref = node.attribute('ref');
    const name = ref
      ? this.components.resolve('attribute', ref, node, document)
      : this.#localName(node, document, 'attributeFormDefault');
    const global = ref ? this.components.get('attribute', name) : undefined;
    const declared = global?.node ?? node;
    const use = node.attribute('use');
    const place = global ? `${name}/` : placeIn(owner, node);
    const type = this.typeOf(declared, 'type', global?.document ?? document, place) ?? 'xsd:anySimpleType';
    return {
      name,
      type,
      use: use === 'required' || use === 'prohibited' ? use : undefined,
      default: presetOf(node, 'default', type) ?? presetOf(declared, 'default', type),
      fixed: presetOf(node, 'fixed', type) ?? presetOf(declared, 'fixed', type),
      doc: documentationOf(node) ?? documentationOf(declared),
    };
  }

  #localName(node: XmlElement, document: SchemaDocument, formDefault: string): Name {
    const form = node.attribute('form') ?? document.root.attribute(formDefault);
    return this.components.prefixes.name(form?.trim() === 'qualified' ? document.namespace : '', nameOf(node));
  }

  #inGroup<Item>(space: SymbolSpace, node: XmlElement, document: SchemaDocument, read: (group: Component) => Item[]) {
    const name = this.components.resolve(space, node.attribute('ref') ?? '', node, document);
    const group = this.components.get(space, name);
    // The groups of SOAP encoding hold only what ties references together.
    if (name.startsWith('soapenc:') || (group && this.#open.includes(group.node))) return [];
    if (!group) throw new MissingDefinition(`${space} ${name}`);
    if (++this.#groupUses > MAX_GROUP_USES) throw new MissingDefinition(`${space} ${name} in a size that can be read`);
    this.#open.push(group.node);
    const items = read(group);
    this.#open.pop();
    return items;
  }
}

/** A QName is expanded, since its prefix means nothing outside the schema. */
function presetOf(node: XmlElement, kind: 'default' | 'fixed', type: Name): string | undefined {
  const written = node.attribute(kind);
  const name = written !== undefined && type === QNAME_TYPE ? node.resolve(written) : undefined;
  return name ? expandedName(name) : written;
}

function constraintOf(any: XmlElement, { namespace }: SchemaDocument): Pick<AnyParticle, 'namespaces' | 'other'> {
  const words: string[] = any.attribute('namespace')?.match(/\S+/g) ?? [];
  if (words.length === 0 || words.includes('##any')) return {};
  if (words.includes('##other')) return { other: namespace };
  return { namespaces: words.map((word) => (word === '##targetNamespace' ? namespace : word.replace('##local', ''))) };
}

function placeIn(owner: Name, node: XmlElement): Name {
  return `${owner.replace(/\/$/, '')}/${nameOf(node)}`;
}

function occursOf(node: XmlElement): Occurs {
  const count = (name: string): number | undefined => {
    const text = node.attribute(name)?.trim();
    return text === undefined || text === '1' ? undefined : /^\+?\d{1,15}$/.test(text) ? Number(text) : -1;
  };
  const [min, max] = [count('minOccurs'), count('maxOccurs')];
  return { min: min === -1 ? 0 : min, max: max === -1 ? 'unbounded' : max };
}
