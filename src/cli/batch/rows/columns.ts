import { ValidationError } from '../../../common/errors.js';
import { readDateTime } from '../../../xml/values/dates.js';
import { readBase64, readBigInt, readBoolean, readDouble, readInt } from '../../../xml/values/values.js';
import { rpc } from '../../../xmlrpc/wrappers.js';

type Step = string | number;
type Tree = Map<Step, Tree | Column>;

interface Column {
  readonly name: string;
  readonly index: number;
  readonly convert: (text: string) => unknown;
}

/** XML-RPC has no schema, so a column says its own type: `id:int`. Each gives `undefined` for what is not one. */
const TYPES = new Map<string, (text: string) => unknown>([
  ['string', (text) => text],
  ['int', (text) => readInt(text) ?? readBigInt(text)],
  ['double', (text) => (readDouble(text) === undefined ? undefined : rpc.double(Number(text)))],
  ['boolean', (text) => readBoolean(text.toLowerCase())],
  ['base64', readBase64],
  ['dateTime', (text) => [readDateTime(text.trim().replace(' ', 'T'))].find((date) => date instanceof Date)],
]);

/**
 * Makes a row's input from its cells. A column's name is a path, such as `Address.City` or `Lines[0].Sku`; `\.` is a
 * dot within a key. An empty cell is left out.
 */
export function inputMaker(names: readonly string[], positional: boolean): (cells: readonly string[]) => unknown {
  const root: Tree = new Map();
  names.forEach((name, index) => {
    if (name !== '') addColumn(root, name, index, positional);
  });
  if (!positional) return (cells) => build(root, cells) ?? {};
  // A parameter cannot be left out without moving the later ones.
  return (cells) =>
    Array.from(
      root.values(),
      (node) => build(node, cells) ?? (node instanceof Map ? (isList(node) ? [] : {}) : cellValue(node, '')),
    );
}

function addColumn(root: Tree, name: string, index: number, isTyped: boolean): void {
  const [, path = name, type = 'string'] = (isTyped && /^(.+):(\w+)$/s.exec(name)) || [];
  const refuse = (problem: string): never => {
    throw new ValidationError(`The column ${JSON.stringify(name)} ${problem}.`);
  };
  const convert = TYPES.get(type) ?? refuse(`has an unknown type. Use one of: ${[...TYPES.keys()].join(', ')}`);
  const steps = path.split(/(?<!\\)\./).flatMap((part): Step[] => {
    const [, key, indexes = ''] = /^([^[\]]+)((?:\[\d{1,6}\])*)$/.exec(part) ?? [];
    if (key === undefined) return refuse('is not a path such as Name, Address.City or Lines[0].Sku');
    return [key.replaceAll('\\.', '.'), ...(indexes.match(/\d+/g) ?? []).map(Number)];
  });
  let tree = root;
  steps.forEach((step, depth) => {
    const existing = tree.get(step);
    const isLast = depth === steps.length - 1;
    const changesKind = tree.size > 0 && isList(tree) !== (typeof step === 'number');
    if (changesKind || (existing && (isLast || !(existing instanceof Map)))) {
      refuse('clashes with an earlier one. For a list, number the columns: Tag[0], Tag[1]');
    }
    const next = existing ?? (isLast ? { name, index, convert } : new Map());
    tree.set(step, next);
    if (next instanceof Map) tree = next;
  });
}

function build(node: Tree | Column, cells: readonly string[]): unknown {
  if (!(node instanceof Map)) return cells[node.index] ? cellValue(node, cells[node.index] as string) : undefined;
  const entries = Array.from(node, ([step, child]) => [step, build(child, cells)] as const).filter(
    ([, value]) => value !== undefined,
  );
  if (entries.length === 0) return undefined;
  if (!isList(node)) return Object.fromEntries(entries);
  return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, value]) => value);
}

function cellValue({ name, convert }: Column, text: string): unknown {
  const value = convert(text);
  if (value === undefined) throw new ValidationError("The cell is not of the column's type.", { path: name });
  return value;
}

function isList(tree: Tree): boolean {
  return typeof tree.keys().next().value === 'number';
}
