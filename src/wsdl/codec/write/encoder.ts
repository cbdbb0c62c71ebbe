import { isMap, isUint8Array } from 'node:util/types';
import { OMITTED, XmlValue } from '../../../soap/body/value.js';
import { CONTRACT_NS } from '../../../soap/references/marks.js';
import { isPrefix } from '../../../xml/values/names.js';
import { OutElement } from '../../../xml/write/element.js';
import type { Conversion } from '../../options.js';
import { isApacheMap } from '../../schema/apache.js';
import { BARE_KEY, ID_KEY, REF_KEY, TYPE_KEY, XML_KEY } from '../../schema/layout.js';
import {
  type ComplexType,
  type ElementParticle,
  isTextType,
  type Name,
  SCHEMA_ELEMENT,
  type SchemaType,
} from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { formOf } from '../values/forms.js';
import { NEW_SUBTYPES } from '../values/origins.js';
import type { Style } from '../values/style.js';
import { AnyWriter, itemsOfMap } from './any.js';
import { arrayFill } from './array.js';
import { asAttachment, referToAttachment } from './attachment.js';
import { fillBoxed, isBox } from './box.js';
import { ComplexWriter } from './complex.js';
import { chooseType, xsiNameOf } from './labels.js';
import { appendReady } from './open.js';
import { type Fill, ILLEGAL_NAME, isRecord, type Members, type Output } from './output.js';
import { converted, spellerOf, type TextDeclaration, writePreset, writeText } from './text.js';

/** Checks values against a schema and writes them. Each type is compiled into a function when it is first used. */
export class Encoder {
  readonly #fills = new Map<Name, Fill>();
  readonly #writers = new Map<ComplexType, ComplexWriter>();
  readonly any: AnyWriter;

  constructor(
    readonly schema: Schema,
    readonly style: Style,
  ) {
    this.any = new AnyWriter(this);
  }

  /**
   * A function that appends one such element to a parent. For `undefined` it writes the declared value, if any.
   * `namespace` is for an element that the schema has no name for.
   */
  appender(declaration: ElementParticle, conversion?: Conversion, namespace?: string): Fill {
    const name = namespace ? { namespace, localName: declaration.name } : this.schema.prefixes.expand(declaration.name);
    const isLegal = isPrefix(name.localName);
    const preset = declaration.fixed ?? declaration.default;
    const isSchema = declaration.name === SCHEMA_ELEMENT;
    let fill: Fill | undefined;
    return (parent, value, out) => {
      if (value === undefined ? preset === undefined : value === OMITTED) return;
      if (isSchema && appendReady(parent, isRecord(value) ? value[XML_KEY] : value, out)) return;
      if (!isLegal) out.fail(ILLEGAL_NAME);
      out.descend();
      const element = new OutElement(out.qualify(name));
      if (value === undefined) element.children.push(writePreset(declaration, preset as string, this.schema, out));
      else if (value instanceof XmlValue) this.fillFreely(element, value, this.schema.type(declaration.type), out);
      else if (value !== null) {
        fill ??= this.#declaredFill(declaration, conversion);
        fill(element, value, out);
      } else if (declaration.nillable || out.encoded || this.style.exact) out.setNil(element);
      else
        out.fail('The schema does not allow null here. Leave an optional element out, or insist with { $nil: true }.');
      out.depth -= 1;
      if (typeof value === 'object' && (value as Members | null)?.[BARE_KEY] === true) appendItems(parent, element);
      else parent.children.push(element);
    };
  }

  fill(name: Name): Fill {
    let fill = this.#fills.get(name);
    if (fill === undefined) {
      fill = this.#compile({ type: name });
      this.#fills.set(name, fill);
    }
    return fill;
  }

  /** Writes the text of a simple type, and no `xsi:type`. */
  textFill(declaration: TextDeclaration, conversion?: Conversion): Fill {
    const type = this.schema.type(declaration.type);
    const speller = spellerOf(declaration, this.schema, this.style, conversion);
    const attach = asAttachment(type, this.schema, this.style);
    return (element, given, out) => {
      const value = attach ? attach(given) : given;
      if (value instanceof XmlValue) this.fillFreely(element, value, type, out);
      else element.children.push(writeText(speller, value, out));
    };
  }

  /** Writes content unchecked, as a hand-written call would, with its names in the form that the type gives them. */
  fillFreely(element: OutElement, value: unknown, type: SchemaType | undefined, out: Output): void {
    if (type && referToAttachment(element, value, type, this.schema, out)) return;
    const { qualified, namespace } = out.writer.dialect;
    const isQualified = qualified && (element.name.includes(':') || element.get('xmlns') !== undefined);
    out.writer.fillInside(element, value, formOf(type, this.schema, isQualified ? namespace : ''));
  }

  /** Writes an object as its `$type` says. */
  fillLabelled(element: OutElement, members: Members, declared: SchemaType, out: Output): void {
    const asRead = NEW_SUBTYPES.get(members);
    const [type, name] =
      asRead && asRead.localName === members[TYPE_KEY]
        ? [declared, asRead]
        : chooseType(members[TYPE_KEY], declared, this.schema, out);
    if (type.kind === 'complex') this.complexWriter(type).fill(element, members, out);
    else if (type.kind === 'any') this.any.fillMembers(element, members, out);
    else fillBoxed(element, members, this.fill(type.name), out);
    // An array has announced itself, in the one way that all servers read.
    if (name && !(type.kind === 'array' && out.encoded)) out.setType(element, name);
  }

  complexWriter(type: ComplexType): ComplexWriter {
    let writer = this.#writers.get(type);
    if (writer === undefined) {
      writer = new ComplexWriter(type, this);
      this.#writers.set(type, writer);
    }
    return writer;
  }

  #declaredFill(declaration: ElementParticle, conversion: Conversion | undefined): Fill {
    const isOwn = conversion !== undefined || declaration.fixed !== undefined;
    const fill = isOwn ? this.#compile(declaration, conversion) : this.fill(declaration.type);
    const type = this.schema.type(declaration.type);
    if (isTextType(type)) return fill;
    const attributes = type.kind === 'complex' ? this.schema.layout(type).attributes : [];
    const idKey = attributes.find(({ namespace, localName }) => namespace === CONTRACT_NS && localName === 'Id')?.key;
    const isContract = this.schema.prefixes.find({ namespace: CONTRACT_NS, localName: 'Id' }) !== undefined;
    return (element, given, out) => {
      if (typeof given !== 'object' || isUint8Array(given)) return fill(element, given, out);
      const value = (
        (given as Members)[REF_KEY] === undefined ? given : out.shared.resolve(given as Members)
      ) as Members;
      const mayBeShared = out.encoded ? out.depth > 1 : idKey !== undefined || (isContract && ID_KEY in value);
      if (!mayBeShared) return fill(element, value, out);
      const place = out.shared.enter(value, element, idKey !== undefined && value[idKey] !== undefined);
      if (place === undefined) return;
      fill(element, value, out);
      place.isOpen = false;
    };
  }

  #compile(declaration: TextDeclaration, own?: Conversion): Fill {
    const type = this.schema.type(declaration.type);
    if (isTextType(type)) return this.#boxable(type, this.#announcing(type, this.textFill(declaration, own)));
    const fill = this.#structureFill(type);
    const conversion = own ?? this.style.conversions.ofType(type);
    if (!conversion?.write) return fill;
    return (element, given, out) => {
      const value = converted(conversion, given, out);
      if (value instanceof XmlValue) this.fillFreely(element, value, type, out);
      else if (value === null) out.setNil(element);
      else fill(element, value, out);
    };
  }

  #structureFill(type: Exclude<SchemaType, { kind: 'simple' | 'list' | 'union' }>): Fill {
    const isMapType = isApacheMap(this.schema.prefixes.expand(type.name));
    if (type.kind === 'array') return this.#boxable(type, arrayFill(type, this));
    if (type.kind === 'any') {
      const declared = isMapType ? { ...type, missing: undefined } : type;
      const fill: Fill = (element, value, out) => this.any.fill(element, value, declared, out);
      return isMapType ? this.#announcing(type, fill) : fill;
    }
    const own = this.#announcing(type, (element, value, out) => this.complexWriter(type).fill(element, value, out));
    return (element, value, out) => {
      if (isMapType && isMap(value)) own(element, itemsOfMap(value, this.schema.layout(type).fields[0]?.key), out);
      else if ((value as Members | null)?.[TYPE_KEY] === undefined && !type.abstract) own(element, value, out);
      else this.#announcing(type, () => this.fillLabelled(element, value as Members, type, out))(element, value, out);
    };
  }

  /** Lets a value that is no object stand inside one, which says what else its element has. */
  #boxable(type: SchemaType, fill: Fill): Fill {
    return (element, value, out) => {
      if (typeof value !== 'object' || !isBox(value)) fill(element, value, out);
      else if (value[TYPE_KEY] === undefined) fillBoxed(element, value, fill, out);
      else this.fillLabelled(element, value, type, out);
    };
  }

  /** SOAP encoding names the type of every value. */
  #announcing(type: SchemaType, fill: Fill): Fill {
    const name = xsiNameOf(type, this.schema);
    return (element, value, out) => {
      if (out.encoded && name) out.setType(element, name);
      fill(element, value, out);
    };
  }
}

/** Puts the items of a list in its place, under its name. */
function appendItems(parent: OutElement, list: OutElement): void {
  for (const item of list.children) {
    if (item instanceof OutElement) item.name = list.name;
    parent.children.push(item);
  }
}
