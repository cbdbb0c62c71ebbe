import { ValidationError } from '../../../../common/errors.js';
import { suggest } from '../../../../common/near-names.js';
import type { ValueKind } from '../../../../wsdl/schema/builtins.js';
import { readDate, readDateTime, readTime } from '../../../../xml/values/dates.js';
import {
  readBase64,
  readBigInt,
  readBoolean,
  readDecimal,
  readDouble,
  readInt,
} from '../../../../xml/values/values.js';
import { rpc } from '../../../../xmlrpc/wrappers.js';
import type { Shape, Step } from '../../../client/shape.js';
import type { Cell } from './cell.js';
import { respell, type Spelling } from './spelling.js';

/** What the columns are the input of. */
export interface Destination {
  readonly operation: string;
  /** The columns are XML-RPC parameters, in their order. */
  readonly xmlrpc: boolean;
  /** The WSDL's view of the input, if there is one. */
  readonly shape?: Shape | undefined;
  /** The prefixes that keys may have. */
  readonly prefixes: readonly string[];
}

/** The types that a column may name, as in `id:int`. Each gives XML-RPC's value, or `undefined` for what is not one. */
const TYPES = new Map<string, (text: string) => unknown>([
  ['string', (text) => text],
  ['int', (text) => readInt(text) ?? readBigInt(text)],
  ['double', (text) => (readDouble(text) === undefined ? undefined : rpc.double(Number(text)))],
  ['decimal', readDecimal],
  ['boolean', (text) => readBoolean(text.toLowerCase())],
  ['base64', readBase64],
  ['date', readDate],
  ['time', readTime],
  ['dateTime', (text) => [readDateTime(text.trim())].find((date) => date instanceof Date)],
]);

/** What a spreadsheet makes of a long account or order number when it saves CSV. */
const SHORTENED = /^\d(?:[.,]\d+)?E\+(?:1[1-9]|[2-9]\d)$/;

/** What it saves for a formula that has failed. */
const ERROR_VALUE = /^#(?:N\/[AD]|NV|[¡¿]?[\p{Lu}/]{3,}0?[!?])$/u;

/** A column that is sent. Its name is a path, such as `Address.City` or `Lines[0].Sku`; `\.` is a dot within a key. */
export class Column {
  readonly steps: readonly Step[];
  readonly kind: ValueKind | undefined;
  /** Why no value can be sent under this name, if the WSDL says so. */
  readonly misnomer: string | undefined;
  readonly #type: string | undefined;

  constructor(
    readonly name: string,
    readonly index: number,
    private readonly destination: Destination,
  ) {
    const [, path = name, type] = (this.#namesType() && /^(.+):(\w+)$/s.exec(name)) || [];
    if (type !== undefined && !TYPES.has(type)) {
      this.refuse(`has an unknown type. Use one of: ${[...TYPES.keys()].join(', ')}`);
    }
    this.steps = stepsOf(path) ?? this.refuse('is not a path such as Name, Address.City or Lines[0].Sku');
    const { kind, stranger } = destination.shape?.(this.steps) ?? {};
    this.#type = type;
    this.kind = (type as ValueKind | undefined) ?? kind;
    this.misnomer =
      stranger &&
      `The column ${JSON.stringify(name)} is not in the input of ${destination.operation}. ${suggest(stranger.key, stranger.known)}`;
  }

  value(cell: Cell, spelling: Spelling): unknown {
    const { xmlrpc, operation } = this.destination;
    const refuse = (problem: string): never => {
      throw new ValidationError(problem, { path: xmlrpc ? this.name : `${operation}.${this.name}` });
    };
    const type = this.#type ?? (xmlrpc ? ownType(cell) : undefined);
    const text = respell(cell, (type as ValueKind | undefined) ?? this.kind, spelling, refuse);
    if (this.#type === undefined && ERROR_VALUE.test(text)) refuse('The cell shows an error. Mend its formula.');
    if (type === undefined) {
      const isShortened = this.kind !== undefined && this.kind !== 'double' && SHORTENED.test(text);
      if (isShortened) refuse('A spreadsheet has cut this long number short. Format it as text, and enter it again.');
      return text;
    }
    const value = TYPES.get(type)?.(text) ?? refuse("The cell is not of the column's type.");
    return xmlrpc ? value : type === 'boolean' ? String(value) : text;
  }

  refuse(problem: string): never {
    throw new ValidationError(`The column ${JSON.stringify(this.name)} ${problem}.`);
  }

  /** In SOAP, `tns:date` may as well be a key with a prefix. */
  #namesType(): boolean {
    const { xmlrpc, prefixes, shape } = this.destination;
    const [, before = '', after = ''] = /([^.@]*):(\w+)$/.exec(this.name) ?? [];
    if (xmlrpc || !TYPES.has(after)) return xmlrpc;
    if (prefixes.includes(before)) return false;
    return !shape || shape(stepsOf(this.name) ?? []).stranger !== undefined || !stepsOf(this.name);
  }
}

function stepsOf(path: string): Step[] | undefined {
  const steps: Step[] = [];
  for (const part of path.split(/(?<!\\)\./)) {
    const [, key, indexes = ''] = /^([^[\]]+)((?:\[\d{1,6}\])*)$/.exec(part) ?? [];
    if (key === undefined) return undefined;
    steps.push(key.replaceAll('\\.', '.'), ...(indexes.match(/\d+/g) ?? []).map(Number));
  }
  return steps;
}

/** The XML-RPC type of a workbook's cell. */
function ownType(cell: Cell): string {
  if (typeof cell === 'string' || cell.type === 'problem') return 'string';
  if (cell.type === 'number') return cell.text.includes('.') ? 'double' : 'int';
  return cell.type === 'date' ? 'dateTime' : cell.type;
}
