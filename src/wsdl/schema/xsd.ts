import type { XmlElement } from '../../xml/tree/tree.js';
import { readArray } from './array.js';
import { builtinType, OPEN_TYPE } from './builtins.js';
import {
  type Component,
  type Components,
  documentationOf,
  flag,
  type SchemaDocument,
  xsdChild,
  xsdChildren,
} from './components.js';
import { DeclarationReader, MissingDefinition } from './declarations.js';
import { facetsOf } from './facets.js';
import { ANY_TYPE, type ElementParticle, isTextType, type Name, type Particle, type SchemaType } from './model.js';
import type { Prefixes } from './prefixes.js';
import type { TypeSource } from './schema.js';

/** Turns the types of XSD documents into the model, one at a time. */
export class XsdSource implements TypeSource {
  readonly prefixes: Prefixes;
  /** `null` while a type is being read, so that one that derives from itself counts as missing. */
  readonly #types = new Map<Name, SchemaType | null>();
  readonly #inline = new Map<Name, Component>();
  readonly #inlineNames = new Map<SchemaDocument, Map<XmlElement, Name>>();

  constructor(readonly components: Components) {
    this.prefixes = components.prefixes;
  }

  names(): Iterable<Name> {
    return this.components.names('type');
  }

  find(name: Name): SchemaType | undefined {
    if (this.#types.has(name)) return this.#types.get(name) ?? undefined;
    const component = this.components.get('type', name) ?? this.#inline.get(name);
    if (!component)
      return name.endsWith('/') ? { kind: 'any', name, missing: `element ${name.slice(0, -1)}` } : undefined;
    this.#types.set(name, null);
    try {
      const type = this.#read(component);
      this.#types.set(name, type);
      return type;
    } catch (error) {
      this.#types.delete(name);
      throw error;
    }
  }

  element(name: Name): ElementParticle {
    return this.#reader().globalElement(name);
  }

  /** Adds a type that no schema has, and gives it a name that is free. */
  define(type: SchemaType): Name {
    const name = this.#freeName(type.name);
    this.#types.set(name, { ...type, name });
    return name;
  }

  #read(component: Component): SchemaType {
    try {
      const type = component.node.name.localName === 'simpleType' ? this.#simple(component) : this.#complex(component);
      return { ...type, name: component.name, doc: documentationOf(component.node) };
    } catch (error) {
      if (error instanceof MissingDefinition) return { kind: 'any', name: component.name, missing: error.message };
      throw error;
    }
  }

  #simple({ name, node, document }: Component): SchemaType {
    const reader = this.#reader();
    const derivation = xsdChild(node, 'restriction', 'list', 'union') ?? node;
    if (derivation.name.localName === 'list') {
      return {
        kind: 'list',
        name,
        item: reader.typeOf(derivation, 'itemType', document, `${name}/Item`) ?? 'xsd:token',
      };
    }
    if (derivation.name.localName === 'union') {
      const named = derivation.attribute('memberTypes')?.match(/\S+/g) ?? [];
      const inline = xsdChildren(derivation).filter((child) => child.name.localName === 'simpleType');
      const members = [
        ...named.map((written) => this.components.resolve('type', written, derivation, document)),
        ...inline.map((child) => this.#nameInline(child, document, `${name}/Member`)),
      ];
      // Reading them now is what keeps a union from containing itself.
      for (const member of members) this.#base(member);
      return { kind: 'union', name, members };
    }
    return restrict(
      this.#base(reader.typeOf(derivation, 'base', document, `${name}/Base`) ?? 'xsd:string'),
      derivation,
    );
  }

  #complex({ name, node, document }: Component): SchemaType {
    const reader = this.#reader();
    const wrapper = xsdChild(node, 'complexContent', 'simpleContent') ?? node;
    const body = xsdChild(wrapper, 'extension', 'restriction') ?? wrapper;
    const written = body.attribute('base');
    const base = this.#base(written ? this.components.resolve('type', written, body, document) : ANY_TYPE);
    const group = xsdChild(body, 'sequence', 'choice', 'all', 'group');
    const content = group && reader.particle(group, document, name);
    const attributes = reader.attributes(body, document, name);
    const declared = attributes.filter((attribute) => attribute !== 'any');
    // Hand-written files give an array its arrayType and forget its base.
    if (base.kind === 'array' || (base.kind === 'any' && declared.some(({ name }) => name === 'soapenc:arrayType'))) {
      return readArray({ name, node: body, document }, base.kind === 'array' ? base : undefined, content, this);
    }

    const restricts = body.name.localName === 'restriction';
    // An extension inherits the open content of anyType. With elements of its own, it is meant as a plain type.
    const isOpen =
      base.name === ANY_TYPE && wrapper.name.localName === 'complexContent' && !restricts && isEmpty(content);
    return {
      kind: 'complex',
      name,
      base: base.kind === 'complex' ? base.name : undefined,
      restricts: (restricts && base.kind === 'complex') || undefined,
      abstract: flag(node, 'abstract'),
      mixed: isOpen || (flag(wrapper, 'mixed') ?? flag(node, 'mixed')),
      text:
        isTextType(base) || wrapper.name.localName === 'simpleContent'
          ? this.#text({ name, node: body, document }, base)
          : undefined,
      content: isOpen ? OPEN_TYPE.content : content,
      attributes: declared.length > 0 ? declared : undefined,
      unqualified:
        (isEmpty(content) && document.root.attribute('elementFormDefault')?.trim() !== 'qualified') || undefined,
      anyAttribute: declared.length < attributes.length || undefined,
    };
  }

  /** The type of simple content. `node` is its extension or restriction. */
  #text({ name, node, document }: Component, base: SchemaType): Name {
    const inline = xsdChild(node, 'simpleType');
    const text = inline ? this.#nameInline(inline, document, `${name}/Base`) : (this.#textOf(base) ?? 'xsd:string');
    if (!xsdChild(node, 'enumeration') && !facetsOf(node, undefined)) return text;
    return this.define({ ...restrict(this.#base(text), node), name: `${name}/Text` });
  }

  #base(name: Name): SchemaType {
    const base = builtinType(name) ?? this.find(name);
    if (!base) throw new MissingDefinition(`type ${name}`);
    if (base.kind === 'any' && base.missing) throw new MissingDefinition(base.missing);
    return base;
  }

  #textOf(type: SchemaType): Name | undefined {
    if (type.kind !== 'complex') return isTextType(type) ? type.name : undefined;
    return type.text ?? (type.base === undefined ? undefined : this.#textOf(this.#base(type.base)));
  }

  #reader(): DeclarationReader {
    return new DeclarationReader(this.components, (...place) => this.#nameInline(...place));
  }

  #nameInline(node: XmlElement, document: SchemaDocument, proposal: Name): Name {
    const names = this.#inlineNames.get(document) ?? new Map<XmlElement, Name>();
    const name = names.get(node) ?? this.#freeName(proposal);
    this.#inlineNames.set(document, names.set(node, name));
    this.#inline.set(name, { name, node, document });
    return name;
  }

  #freeName(proposal: Name): Name {
    let name = proposal;
    for (let number = 2; this.#inline.has(name) || this.#types.has(name); number += 1) name = `${proposal}${number}`;
    return name;
  }
}

function isEmpty(content: Particle | undefined): boolean {
  return content === undefined || ('group' in content && content.of.every(isEmpty));
}

function restrict(base: SchemaType, restriction: XmlElement): SchemaType {
  const values = xsdChildren(restriction)
    .filter(({ name }) => name.localName === 'enumeration')
    .map((facet) => facet.attribute('value') ?? '');
  if (!isTextType(base)) return { kind: 'simple', name: base.name, builtin: 'anySimpleType' };
  const patterned = xsdChild(restriction, 'pattern') || base.patterned ? true : undefined;
  const facets = facetsOf(restriction, base.facets);
  if (base.kind === 'list' || values.length === 0) return { ...base, ...(patterned && { patterned }), facets };
  const builtin = base.kind === 'simple' ? base.builtin : 'token';
  return {
    kind: 'simple',
    name: base.name,
    builtin,
    values: [...new Set(values)],
    ...(patterned && { patterned }),
    facets,
  };
}
