import { listOf, suggest } from '../../common/near-names.js';
import { isScalar, scalarText, schemaTypeOf } from '../../soap/body/scalar.js';
import { XmlValue } from '../../soap/body/value.js';
import { Attachment } from '../../soap/mime/attachment.js';
import { DEFAULT_MAX_DEPTH } from '../../xml/read/limits.js';
import { isPrefix, localNameOf, type QName } from '../../xml/values/names.js';
import { XSD_NS } from '../../xml/values/namespaces.js';
import { OutElement } from '../../xml/write/element.js';
import { TEXT_KEY, TYPE_KEY } from '../schema/layout.js';
import {
  type AnyType,
  type ComplexType,
  type ElementParticle,
  isAnonymous,
  isTextType,
  type Name,
  type SchemaType,
} from '../schema/model.js';
import type { Family, Schema } from '../schema/schema.js';
import { type Fill, ILLEGAL_NAME, isRecord, type Output } from './output.js';
import { arrayFill } from './write-array.js';
import { ComplexWriter } from './write-complex.js';
import { fixedTo, spellerFor, writePreset, writeText } from './write-text.js';

/** Checks values against a schema and writes them. Each type is compiled into a function when it is first used. */
export class Encoder {
  readonly #fills = new Map<Name, Fill>();
  readonly #writers = new Map<ComplexType, ComplexWriter>();

  constructor(readonly schema: Schema) {}

  /** A function that appends one such element to a parent. For `undefined` it writes the declared value, if any. */
  appender(declaration: ElementParticle): Fill {
    const name = this.schema.prefixes.expand(declaration.name);
    const isLegal = isPrefix(name.localName);
    const preset = declaration.fixed ?? declaration.default;
    let fill: Fill | undefined;
    return (parent, value, out) => {
      if (value === undefined && preset === undefined) return;
      if (!isLegal) out.fail(ILLEGAL_NAME);
      if (++out.depth > DEFAULT_MAX_DEPTH) tooDeep(out);
      const element = new OutElement(out.qualify(name));
      if (value === undefined) element.children.push(writePreset(declaration, preset as string, this.schema, out));
      else if (value instanceof XmlValue) this.#fillByHand(element, value, declaration.type, out);
      else if (value !== null) {
        fill ??= declaration.fixed === undefined ? this.fill(declaration.type) : this.#fixedFill(declaration);
        fill(element, value, out);
      } else if (declaration.nillable || out.encoded) element.set(out.writer.declare('xsi:nil'), 'true');
      else out.fail('The schema does not allow null here. If the element is optional, leave it out.');
      out.depth -= 1;
      parent.children.push(element);
    };
  }

  fill(name: Name): Fill {
    let fill = this.#fills.get(name);
    if (fill === undefined) {
      fill = this.#compile(this.schema.type(name));
      this.#fills.set(name, fill);
    }
    return fill;
  }

  /** Writes the text of a simple type, and no `xsi:type`. */
  textFill(name: Name, speller = spellerFor(name, this.schema)): Fill {
    return (element, value, out) => {
      if (value instanceof XmlValue) this.#fillByHand(element, value, name, out);
      else element.children.push(writeText(speller, value, out));
    };
  }

  /** The name for `xsi:type`. An anonymous type has none, so a simple one goes by its built-in type. */
  typeName(type: SchemaType): QName | undefined {
    if (isAnonymous(type.name))
      return type.kind === 'simple' ? { namespace: XSD_NS, localName: type.builtin } : undefined;
    const name = this.schema.prefixes.expand(type.name);
    return isPrefix(name.localName) ? name : undefined;
  }

  #compile(type: SchemaType): Fill {
    if (isTextType(type)) return this.#announcing(type, this.textFill(type.name));
    if (type.kind === 'array') return arrayFill(type, this);
    if (type.kind === 'any') return (element, value, out) => this.#fillAny(element, value, type, out);
    const own = this.#announcing(type, (element, value, out) => this.#writer(type).fill(element, value, out));
    return (element, value, out) => {
      const label = (value as Record<string, unknown> | null)?.[TYPE_KEY];
      if (label === undefined && !type.abstract) return own(element, value, out);
      const chosen = this.#choose(label, this.schema.family(type), type, out);
      return chosen === type ? own(element, value, out) : this.#fillAs(element, value, chosen, out);
    };
  }

  #fixedFill(declaration: ElementParticle): Fill {
    const type = this.schema.type(declaration.type);
    if (!isTextType(type)) return this.fill(type.name);
    const speller = fixedTo(declaration, spellerFor(type.name, this.schema), this.schema);
    return this.#announcing(type, this.textFill(type.name, speller));
  }

  /** SOAP encoding names the type of every value. */
  #announcing(type: SchemaType, fill: Fill): Fill {
    const name = this.typeName(type);
    return (element, value, out) => {
      if (out.encoded && name) out.setType(element, name);
      fill(element, value, out);
    };
  }

  #choose(label: unknown, family: Family, declared: SchemaType, out: Output): SchemaType {
    const isConcrete = (type: SchemaType): boolean => !(type.kind === 'complex' && type.abstract);
    const labels = (): string[] =>
      family.members.filter((name) => isConcrete(this.schema.type(name))).map((name) => family.label(name));
    const name = typeof label === 'string' ? family.find(label) : undefined;
    const builtin =
      declared.kind === 'any' && typeof label === 'string' && this.schema.find(`xsd:${localNameOf(label)}`);
    const chosen = name === undefined ? builtin : this.schema.type(name);
    if (chosen && isConcrete(chosen)) return chosen;
    if (label !== undefined && !chosen)
      out.fail(`No such type can stand here. ${suggest(String(label), labels())}`, TYPE_KEY);
    // With nothing to choose from, the schema is at fault, and the server may well take the type as it is.
    if (labels().length === 0) return declared;
    return out.fail(
      `The type ${localNameOf(name ?? declared.name)} is abstract. Name one of: ${listOf(labels())}.`,
      TYPE_KEY,
    );
  }

  #fillAs(element: OutElement, value: unknown, type: SchemaType, out: Output): void {
    if (type.kind === 'complex') this.#writer(type).fill(element, value, out);
    else {
      const { [TYPE_KEY]: _, [TEXT_KEY]: content, ...others } = value as Record<string, unknown>;
      const [stray] = Object.keys(others);
      if (stray !== undefined) out.fail(`A value of this type goes under "${TEXT_KEY}".`, stray);
      this.fill(type.name)(element, content ?? '', out);
    }
    const name = this.typeName(type);
    if (name) out.setType(element, name);
  }

  #fillAny(element: OutElement, value: unknown, type: AnyType, out: Output): void {
    if (type.missing) {
      out.fail(
        `The WSDL does not define the ${type.missing}. Supply its schema with the imports option, or pass xml.raw().`,
      );
    }
    if (isScalar(value)) {
      const localName = schemaTypeOf(value);
      out.setType(element, { namespace: XSD_NS, localName });
      element.children.push(scalarText(value, out.writer, localName));
    } else if (isRecord(value) && value[TYPE_KEY] !== undefined) {
      this.#fillAs(element, value, this.#choose(value[TYPE_KEY], this.schema.family(), type, out), out);
    } else if (Array.isArray(value) && out.encoded) this.fill('soapenc:Array')(element, value, out);
    else out.fillFreely(element, value);
  }

  /** What `xml` and `attachment()` make is written as it is. */
  #fillByHand(element: OutElement, value: XmlValue, name: Name, out: Output): void {
    const type = this.schema.type(name);
    if (value instanceof Attachment && type.kind !== 'any') {
      const content = type.kind === 'complex' ? this.schema.type(this.schema.layout(type).text ?? name) : type;
      const builtin = content.kind === 'simple' ? content.builtin : '';
      if (builtin === 'anyURI' && out.writer.packaging === 'swa') {
        out.writer.attachments.push(value);
        element.children.push(value.href);
        return;
      }
      if (!builtin.startsWith('base64')) out.fail('An attachment can stand only where the schema has binary data.');
    }
    out.fillFreely(element, value);
  }

  #writer(type: ComplexType): ComplexWriter {
    let writer = this.#writers.get(type);
    if (writer === undefined) {
      writer = new ComplexWriter(type, this);
      this.#writers.set(type, writer);
    }
    return writer;
  }
}

function tooDeep(out: Output): never {
  out.trail.length = Math.min(out.trail.length, 8);
  return out.fail(`Elements are nested more than ${DEFAULT_MAX_DEPTH} deep here. Does the object contain itself?`);
}
