import { Misfit } from '../../../mapping/misfit.js';
import { toPlain } from '../../../mapping/plain.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt } from '../../../xml/tree/tree.js';
import { expandedName, type QName } from '../../../xml/values/names.js';
import { trimSpace } from '../../../xml/values/values.js';
import type { Conversion } from '../../options.js';
import { isApacheMap } from '../../schema/apache.js';
import { builtinType, kindOf } from '../../schema/builtins.js';
import { NIL_KEY, TEXT_KEY, TYPE_KEY, XML_KEY } from '../../schema/layout.js';
import {
  type ComplexType,
  type ElementParticle,
  isTextType,
  type Name,
  SCHEMA_ELEMENT,
  type SchemaType,
  type TextType,
} from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { typeNamed } from '../values/forms.js';
import { NEW_SUBTYPES } from '../values/origins.js';
import { leadsOut } from '../values/shared.js';
import type { Style } from '../values/style.js';
import { AnyReader, boxOf } from './any.js';
import { arrayReader } from './array.js';
import { ComplexReader } from './complex.js';
import { noteAttributes, noteNilContent } from './dropped.js';
import { type DecodingScope, once, openElement, type Read, type Result, xsiTypeOf } from './reading.js';
import { simpleReader } from './simple.js';
import { converted } from './text.js';

/** Reads replies by a schema. Each type is compiled into a function when it is first met. */
export class Decoder {
  readonly #reads = new Map<Name, Read>();
  readonly #complexReaders = new Map<ComplexType, ComplexReader>();
  readonly any: AnyReader;

  constructor(
    readonly schema: Schema,
    readonly style: Style,
  ) {
    this.any = new AnyReader(this);
  }

  /** Reads such an element. Nil is `null` even where the schema does not allow it. */
  reader(declaration: Partial<ElementParticle> & { readonly type: Name }, conversion?: Conversion): Read {
    const { type, fixed, default: preset = fixed } = declaration;
    const { exact, emptyAsNull } = this.style;
    if (declaration.name === SCHEMA_ELEMENT) return (tree, node, scope) => inlineSchema(tree, node, scope, exact);
    let read: Read | undefined;
    let isPlainText: boolean | undefined;
    return (tree, node, scope) => {
      if (tree.isNil(node)) {
        noteNilContent(tree, node, scope);
        return exact ? this.#exactNil(this.schema.type(type), tree, node, scope) : null;
      }
      isPlainText ??= !exact && isTextType(this.schema.type(type));
      if (isPlainText) noteAttributes(tree, node, scope);
      read ??= preset === undefined && !conversion ? this.read(type) : this.#compile(type, preset, conversion);
      return emptyAsNull ? readOrNull(read, tree, node, scope) : read(tree, node, scope);
    };
  }

  /** Reads an element of a type that is not nil. */
  read(name: Name): Read {
    let read = this.#reads.get(name);
    if (read === undefined) {
      read = this.#compile(name);
      // A reply can name any number of types that the schema lacks.
      if (this.#reads.size < MAX_READS) this.#reads.set(name, read);
    }
    return read;
  }

  /** Reads an element that no declaration describes. */
  readonly readOpen: Read = (tree, node, scope) => {
    const kept = openElement(tree, node, scope, this.style.exact);
    // XML cannot point at an object around it, so such an element is kept as a value.
    const isLoop = typeof kept === 'string' && scope.encoded && tree.links && leadsOut(kept);
    return isLoop ? { [expandedName(tree.name(node))]: this.any.read(tree, node, scope) } : kept;
  };

  complexReader(type: ComplexType): ComplexReader {
    let reader = this.#complexReaders.get(type);
    if (reader === undefined) {
      reader = new ComplexReader(type, this);
      this.#complexReaders.set(type, reader);
    }
    return reader;
  }

  #compile(name: Name, preset?: string, own?: Conversion): Read {
    const type = this.schema.type(name);
    if (isTextType(type)) {
      const read = simpleReader(name, this.schema, this.style, preset, own);
      return this.style.exact && !(own ?? this.style.conversions.ofType(type))?.read ? this.#boxing(type, read) : read;
    }
    const read = this.#structureReader(type, preset);
    const conversion = own ?? this.style.conversions.ofType(type);
    return conversion?.read ? once((tree, node, scope) => converted(conversion, read(tree, node, scope))) : read;
  }

  #structureReader(type: Exclude<SchemaType, TextType>, preset: string | undefined): Read {
    if (this.style.maps && isApacheMap(this.schema.prefixes.expand(type.name))) return this.any.readMap;
    if (type.kind === 'array') return arrayReader(type, this);
    if (type.kind === 'any') return this.any.read;
    const own = this.complexReader(type);
    return (tree, node, scope) => {
      const name = xsiTypeOf(tree, node);
      if (name === undefined) return own.read(tree, node, scope, undefined, preset);
      const [actual, label] = this.#subtype(type, name, scope);
      const value = (actual === type ? own : this.complexReader(actual)).read(tree, node, scope, label, preset);
      if (actual === type && label !== undefined && !this.style.exact) NEW_SUBTYPES.set(value, name);
      return value;
    };
  }

  /** The type to read by where `xsi:type` gives a name, and the `$type` of the value. */
  #subtype(declared: ComplexType, name: QName, scope: DecodingScope): [ComplexType, label: string | undefined] {
    const { schema, style } = this;
    const known = schema.prefixes.find(name);
    const tellsDeclared = style.exact && !scope.encoded;
    if ((known === declared.name && !tellsDeclared) || (known && builtinType(known))) return [declared, undefined];
    const family = schema.family(declared);
    const member = (known && family.find(known)) ?? family.find(name.localName);
    const actual = member === undefined ? typeNamed(name, schema) : schema.type(member);
    if (member !== undefined && actual?.kind === 'complex') {
      return [actual, actual === declared && !tellsDeclared ? undefined : family.label(member)];
    }
    // A type that the vendor added later is read as far as its base goes, and keeps its name.
    if (!style.exact) return [declared, name.localName];
    return [actual?.kind === 'complex' ? actual : declared, `{${name.namespace}}${name.localName}`];
  }

  /** Puts a simple value inside an object where its element says more than the schema does. */
  #boxing(type: TextType, read: Read): Read {
    const isOpen = type.kind === 'simple' && kindOf(type.builtin) === 'anySimple';
    return (tree, node, scope) => {
      if (!tree.hasAttributes(node)) return read(tree, node, scope);
      const name = xsiTypeOf(tree, node);
      const actual = name && typeNamed(name, this.schema);
      const isOther = name !== undefined && actual?.name !== type.name;
      if (isOther && (isOpen || !scope.encoded || actual?.kind === 'complex')) return this.any.read(tree, node, scope);
      const box = boxOf(tree, node, scope, undefined, { [TEXT_KEY]: read(tree, node, scope) });
      return Object.keys(box).length > 1 ? box : box[TEXT_KEY];
    };
  }

  /** `null`, unless the element has attributes or a type of its own. */
  #exactNil(declared: SchemaType, tree: FlatTree, node: number, scope: DecodingScope): Result | null {
    const name = scope.encoded ? undefined : xsiTypeOf(tree, node);
    const named = name && typeNamed(name, this.schema);
    const isOther = name !== undefined && named?.name !== declared.name;
    const [type, label] =
      isOther && declared.kind === 'complex'
        ? this.#subtype(declared, name, scope)
        : [named ?? declared, isOther ? this.any.labelOf(name) : undefined];
    const result: Result = label === undefined ? { [NIL_KEY]: true } : { [TYPE_KEY]: label, [NIL_KEY]: true };
    if (type.kind === 'complex') this.complexReader(type).attributes.read(tree, node, scope, result);
    const full = type.kind === 'complex' ? result : boxOf(tree, node, scope, undefined, result);
    return Object.keys(full).length > 1 ? full : null;
  }
}

const MAX_READS = 20_000;

/** White space around a number or a date does not count, so an element that holds nothing else is empty too. */
function readOrNull(read: Read, tree: FlatTree, node: number, scope: DecodingScope): unknown {
  try {
    return read(tree, node, scope);
  } catch (error) {
    const isBlank = error instanceof Misfit && error.text !== undefined && trimSpace(error.text) === '';
    if (isBlank && tree.firstChild(node) === 0) return null;
    throw error;
  }
}

/** The schema inside a DataSet. Plain data loses its namespaces, so its XML goes with it. */
function inlineSchema(tree: FlatTree, node: number, scope: DecodingScope, exact: boolean): unknown {
  const xml = openElement(tree, node, scope, true);
  const plain = exact ? undefined : toPlain(elementAt(tree, node), scope);
  return exact ? xml : { ...(typeof plain === 'object' && plain), [XML_KEY]: xml };
}
