import { localNameOf } from '../../xml/values/names.js';
import { apacheType } from './apache.js';
import { announcedArray, builtinType } from './builtins.js';
import { createLayout, type Layout } from './layout.js';
import { type ComplexType, isAnonymous, type Name, type SchemaType } from './model.js';
import type { Prefixes } from './prefixes.js';

/** Where types come from: XSD documents, or the description in a generated client. */
export interface TypeSource {
  readonly prefixes: Prefixes;
  find(name: Name): SchemaType | undefined;
  /** The names of the types that are defined, in a fixed order. */
  names(): Iterable<Name>;
}

/** A set of types. Each is worked out when it is first asked for, since a call needs few of a vendor's thousands. */
export class Schema {
  readonly prefixes: Prefixes;
  readonly #source: TypeSource;
  readonly #types = new Map<Name, SchemaType>();
  readonly #layouts = new Map<ComplexType, Layout>();
  readonly #families = new Map<Name | undefined, Family>();
  #derived: Map<Name, ComplexType[]> | undefined;

  constructor(source: TypeSource) {
    this.#source = source;
    this.prefixes = source.prefixes;
  }

  find(name: Name): SchemaType | undefined {
    let type = this.#types.get(name);
    if (type === undefined) {
      type = builtinType(name) ?? this.#source.find(name) ?? apacheType(name, this.prefixes);
      if (type) this.#types.set(name, type);
    }
    return type ?? announcedArray(name);
  }

  /** The type, or one that accepts anything and says what is missing. */
  type(name: Name): SchemaType {
    return this.find(name) ?? { kind: 'any', name, missing: `type ${name}` };
  }

  namedTypes(): Name[] {
    return [...this.#source.names()].filter((name) => !isAnonymous(name));
  }

  layout(type: ComplexType): Layout {
    let layout = this.#layouts.get(type);
    if (layout === undefined) {
      layout = createLayout(this.lineage(type), this.prefixes);
      this.#layouts.set(type, layout);
    }
    return layout;
  }

  /** The types that `xsi:type` may name where `base` is declared. Without a base, all types. */
  family(base?: ComplexType): Family {
    let family = this.#families.get(base?.name);
    if (family === undefined) {
      family = new Family(base ? [base.name, ...this.#descendants(base.name)] : this.namedTypes());
      this.#families.set(base?.name, family);
    }
    return family;
  }

  /** The type and its complex bases, the oldest first. */
  lineage(type: ComplexType): ComplexType[] {
    const lineage: ComplexType[] = [];
    let next: SchemaType | undefined = type;
    while (next?.kind === 'complex' && !lineage.includes(next)) {
      lineage.unshift(next);
      next = next.base === undefined ? undefined : this.find(next.base);
    }
    return lineage;
  }

  #descendants(base: Name): Name[] {
    if (isAnonymous(base)) return [];
    if (this.#derived === undefined) {
      this.#derived = new Map();
      for (const type of this.namedTypes().map((name) => this.type(name))) {
        if (type.kind !== 'complex') continue;
        for (const { name } of this.lineage(type).slice(0, -1)) {
          if (!this.#derived.get(name)?.push(type)) this.#derived.set(name, [type]);
        }
      }
    }
    return this.#derived.get(base)?.map(({ name }) => name) ?? [];
  }
}

/** Types that can stand in one place, and what `$type` calls them: the local name, unless two share it. */
export class Family {
  readonly #byLocalName = new Map<string, Name[]>();

  constructor(readonly members: readonly Name[]) {
    for (const name of members) {
      if (!this.#byLocalName.get(localNameOf(name))?.push(name)) this.#byLocalName.set(localNameOf(name), [name]);
    }
  }

  label(name: Name): string {
    return this.#byLocalName.get(localNameOf(name))?.length === 1 ? localNameOf(name) : name;
  }

  /** The member with this full name, or the only one with this local name. */
  find(label: string): Name | undefined {
    const namesakes = this.#byLocalName.get(localNameOf(label)) ?? [];
    if (namesakes.includes(label)) return label;
    return namesakes.length === 1 && !label.includes(':') ? namesakes[0] : undefined;
  }
}
