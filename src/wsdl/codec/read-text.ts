import { Misfit } from '../../mapping/misfit.js';
import type { Scope } from '../../mapping/scope.js';
import { xs } from '../../mapping/xs.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { readInt, trimSpace } from '../../xml/values/values.js';
import { kindOf, type ValueKind } from '../schema/builtins.js';
import { isTextType, type Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';

export interface DecodingScope extends Scope {
  readonly emptyAsNull?: boolean | undefined;
  /** Keeps `hexBinary` as its text, which is how the command line takes it back. */
  readonly hexAsText?: boolean | undefined;
}

/** For text that is not from a reply. */
export const NO_SCOPE: DecodingScope = { prefixes: new Map(), namespace: '' };

/** Reads an element's text, or an attribute's, whose element is then the `owner`. */
export type ReadText = (item: XmlElement | string, scope: DecodingScope, owner?: XmlElement) => unknown;

function contentOf(item: XmlElement | string): string {
  if (typeof item === 'string') return item;
  if (typeof item.content === 'string') return item.content;
  const [child] = item.elements();
  if (child) throw new Misfit(`it holds elements (<${child.name.localName}>), where the schema has a value`);
  return item.text();
}

const token: ReadText = (item) => trimSpace(contentOf(item)).replace(/[ \t\r\n]+/g, ' ');
const fromText =
  ({ read }: (typeof xs)[Exclude<keyof typeof xs, 'enum'>]): ReadText =>
  (item, scope) =>
    read(contentOf(item), scope);

const READERS: Readonly<Record<ValueKind, ReadText>> = {
  string: contentOf,
  anySimple: contentOf,
  token,
  int(item) {
    const value = readInt(contentOf(item));
    if (value === undefined) throw new Misfit('is not an integer that a number can hold', contentOf(item));
    return value;
  },
  bigint: fromText(xs.bigint),
  boolean: fromText(xs.boolean),
  double: fromText(xs.double),
  decimal: fromText(xs.decimal),
  dateTime: fromText(xs.dateTime),
  date: fromText(xs.date),
  time: fromText(xs.time),
  duration: fromText(xs.duration),
  base64: (item, scope) => xs.base64.read(item, scope),
  hex(item, scope) {
    const bytes = xs.hex.read(contentOf(item), scope);
    return scope.hexAsText ? trimSpace(contentOf(item)) : bytes;
  },
  QName(item, _, owner) {
    // A default has been expanded already.
    if (typeof item === 'string' && item.startsWith('{')) return item;
    const name = (typeof item === 'string' ? owner : item)?.resolve(contentOf(item));
    if (name) return expandedName(name);
    throw new Misfit('has a prefix that is not declared', contentOf(item));
  },
};

/** A value that an enumeration does not list is passed on, because vendors add values without warning. */
export function textReader(name: Name, schema: Schema): ReadText {
  const type = schema.type(name);
  if (!isTextType(type)) return contentOf;
  if (type.kind === 'union') return (item) => trimSpace(contentOf(item));
  if (type.kind === 'list') {
    const readItem = schema.type(type.item).kind === 'list' ? token : textReader(type.item, schema);
    return (item, scope, owner) =>
      (contentOf(item).match(/[^ \t\r\n]+/g) ?? []).map((word) =>
        readItem(word, scope, typeof item === 'string' ? owner : item),
      );
  }
  const kind = kindOf(type.builtin);
  if (!type.values || kind !== 'string') return READERS[kind];
  const listed = new Set(type.values);
  return (item) => {
    const text = contentOf(item);
    return listed.has(text) || !listed.has(trimSpace(text)) ? text : trimSpace(text);
  };
}
