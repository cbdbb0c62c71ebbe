import { isDate } from 'node:util/types';
import { ValidationError } from '../../../common/errors.js';
import { suggest } from '../../../common/near-names.js';
import { spellTrail } from '../../../common/trail.js';
import { Misfit } from '../../../mapping/misfit.js';
import { scalarText } from '../../../soap/body/scalar.js';
import { localNameOf } from '../../../xml/values/names.js';
import { readBigInt, readBoolean, trimSpace } from '../../../xml/values/values.js';
import type { Conversion } from '../../options.js';
import { isNativeInExact, kindOf } from '../../schema/builtins.js';
import {
  type Declaration,
  isTextType,
  QNAME_TYPE,
  type SchemaType,
  type SimpleType,
  type UnionType,
} from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { NO_SCOPE } from '../read/reading.js';
import { type ReadText, textReader } from '../read/text.js';
import { type Style, styleOf } from '../values/style.js';
import type { Output } from './output.js';
import { expecting, SPELLERS, type Speller } from './spellers.js';

/** What a value's text is written by. */
export type TextDeclaration = Pick<Declaration, 'type' | 'fixed'>;

export function writeText(speller: Speller, value: unknown, out: Output): string {
  return speller.spell(value, out, out.fromText) ?? out.fail(speller.complain(value, out));
}

/** The schema's own value is written as it stands, except that a QName needs a prefix. */
export function writePreset({ type }: Declaration, preset: string, schema: Schema, out: Output): string {
  return type === QNAME_TYPE ? writeText(SPELLERS.QName('QName', schema), preset, out) : preset;
}

/** `own` is the conversion of the field, which counts for more than that of its type. */
export function spellerOf(declaration: TextDeclaration, schema: Schema, style: Style, own?: Conversion): Speller {
  const type = schema.type(declaration.type);
  const usual = fixedTo(declaration, typeSpeller(type, schema, style), schema);
  const speller = style.exact ? takingText(type, usual) : usual;
  const conversion = own ?? style.conversions.ofType(type);
  if (!conversion?.write) return speller;
  return {
    spell(given, out, lexical) {
      const value = converted(conversion, given, out);
      if (typeof value === 'string') return scalarText(value, out.writer);
      return (
        speller.spell(value, out, lexical) ??
        out.fail(`Its conversion gave a value that does not fit. ${speller.complain(value, out)}`)
      );
    },
    complain: speller.complain,
  };
}

/** What the user's `write` makes of a value. */
export function converted(conversion: Conversion, value: unknown, out: Output): unknown {
  try {
    return conversion.write?.(value);
  } catch (cause) {
    throw new ValidationError('Its conversion failed. The cause says why.', { path: spellTrail(out.trail), cause });
  }
}

function typeSpeller(type: SchemaType, schema: Schema, style: Style): Speller {
  if (!isTextType(type)) return SPELLERS.anySimple('', schema);
  if (type.kind === 'list') return list(() => spellerOf({ type: type.item }, schema, style));
  if (type.kind === 'union') return union(type, schema);
  const speller = enumerated(type, SPELLERS[kindOf(type.builtin)](type.builtin, schema));
  if (!type.patterned || type.builtin !== 'date') return speller;
  // A pattern on a date is nearly always there to rule out an offset.
  const spell: Speller['spell'] = (value, out, lexical) => {
    const text = speller.spell(value, out, lexical);
    return isDate(value) ? text?.replace(/(?:Z|[+-]\d\d:\d\d)$/, '') : text;
  };
  return { spell, complain: speller.complain };
}

/** Passes on whatever text an exact output may hold, whether or not it is of its type. */
function takingText(type: SchemaType, speller: Speller): Speller {
  const kind = type.kind === 'simple' ? kindOf(type.builtin) : type.kind;
  const isNative =
    (type.kind === 'list' && !type.patterned) || kind === 'QName' || (type.kind === 'simple' && isNativeInExact(type));
  return {
    spell(value, out, lexical) {
      if (typeof value === 'string' && (value === '' || !isNative)) return scalarText(value, out.writer);
      return (
        speller.spell(value, out, lexical || kind === 'int') ?? (isOutOfBounds(type, value) ? String(value) : undefined)
      );
    },
    complain: speller.complain,
  };
}

/** A number that a vendor has added to an enumeration, or one past its type's range, as 64-bit PHP sends for an int. */
function isOutOfBounds(type: SchemaType, value: unknown): boolean {
  if (type.kind !== 'simple') return false;
  return type.values ? Number.isFinite(value) : kindOf(type.builtin) === 'int' && Number.isSafeInteger(value);
}

/** No member gets to change a value that another takes whole: "007" is not 7, nor is an instant its day. */
function union(type: UnionType, schema: Schema): Speller {
  const members = type.members.map((name) => ({
    speller: typeSpeller(schema.type(name), schema, styleOf(schema)),
    read: textReader(name, schema),
  }));
  return expecting(`a value of one of the types ${type.members.map(localNameOf).join(', ')}`, (value, out) => {
    const fitting = members.flatMap(({ speller, read }) => {
      const text = speller.spell(value, out, true);
      return text === undefined ? [] : [{ text, read }];
    });
    if (typeof value === 'string' && fitting.some(({ read }) => canRead(read, value))) return value;
    if (isDate(value)) fitting.sort((a, b) => b.text.length - a.text.length);
    return fitting[0]?.text;
  });
}

function canRead(read: ReadText, text: string): boolean {
  try {
    read(text, NO_SCOPE);
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}

/** Narrows a speller to the declaration's fixed value, if it has one. */
function fixedTo({ type: name, fixed }: TextDeclaration, speller: Speller, schema: Schema): Speller {
  const type = schema.type(name);
  if (fixed === undefined || type.kind !== 'simple') return speller;
  const { spell } = enumerated({ ...type, values: [fixed] }, speller);
  return { spell, complain: () => `The schema fixes this value as ${JSON.stringify(fixed)}. Leave it out.` };
}

function enumerated({ builtin, values }: SimpleType, base: Speller): Speller {
  const kind = kindOf(builtin);
  // Equal instants, bytes and names have many spellings, so the server is left to judge those.
  if (!values || !/^(?:string|token|boolean|int|bigint|decimal|double)$/.test(kind)) return base;
  const canonical = (text: string): string | number => {
    if (kind === 'string' || kind === 'token') return kind === 'token' ? trimSpace(text) : text;
    if (kind === 'boolean') return String(readBoolean(text));
    return kind === 'bigint' ? String(readBigInt(text)) : Number(text);
  };
  const allowed = new Set(values.map(canonical));
  return {
    spell(value, out, lexical) {
      const text = base.spell(value, out, lexical);
      return text !== undefined && allowed.has(canonical(text)) ? text : undefined;
    },
    complain: (value, out) =>
      base.spell(value, out, out.fromText) === undefined
        ? base.complain(value, out)
        : `The schema does not list this value. ${suggest(kind === 'string' || kind === 'token' ? String(value) : '', values)}`,
  };
}

function list(itemSpeller: () => Speller): Speller {
  let speller: Speller | undefined;
  const itemsOf = (value: unknown): readonly unknown[] =>
    typeof value === 'string' ? (value.match(/\S+/g) ?? []) : Array.isArray(value) ? value : [value];
  const spellItem = (item: unknown, out: Output, lexical: boolean): string | undefined => {
    speller ??= itemSpeller();
    const text = speller.spell(item, out, lexical);
    return text === undefined || /^$|[ \t\r\n]/.test(text) ? undefined : text;
  };
  return {
    spell(value, out, lexical) {
      const texts = itemsOf(value).map((item) => spellItem(item, out, lexical || typeof value === 'string'));
      return texts.includes(undefined) ? undefined : texts.join(' ');
    },
    complain(value, out) {
      const lexical = out.fromText || typeof value === 'string';
      const item = itemsOf(value).find((candidate) => spellItem(candidate, out, lexical) === undefined);
      const problem = speller?.spell(item, out, lexical) === undefined ? speller?.complain(item, out) : undefined;
      return `An item of the list does not fit. ${problem ?? 'It cannot be empty or hold a space.'}`;
    },
  };
}
