import type { Path } from '../xml/path/path.js';
import { itemAt } from '../xml/path/steps.js';
import type { FlatItem, FlatTree } from '../xml/tree/flat.js';
import { elementAt } from '../xml/tree/tree.js';
import { describeAbsence, warnOfNamesake } from './absence.js';
import { Loop } from './cycles.js';
import { Misfit, within } from './misfit.js';
import type { Scope } from './scope.js';
import { readItem, type XmlType } from './type.js';

/** One of the three readers. `onlyMatch` is what the path finds, where the caller knows that to be one element. */
export type ReadPath<Value, Result> = (
  tree: FlatTree,
  context: number,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
  onlyMatch?: number,
) => Result;

export function readOne<Value>(
  tree: FlatTree,
  context: number,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
  onlyMatch?: number,
): Value {
  const item = onlyMatch || selectSingle(tree, context, path, scope);
  if (item !== undefined) return readAt(tree, item, context, path, type, scope);
  throw misfitAt(tree, context, path, `nothing matches. ${describeAbsence(tree, context, path, scope)}`);
}

export function readOptional<Value>(
  tree: FlatTree,
  context: number,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
  onlyMatch?: number,
): Value | null | undefined {
  const item = onlyMatch || selectSingle(tree, context, path, scope);
  if (item === undefined) return void warnOfNamesake(tree, context, path, scope);
  if (typeof item === 'string') return readAt(tree, item, context, path, type, scope);
  if (!type.readNil && tree.isNil(item)) return null;
  try {
    return readAt(tree, item, context, path, type, scope);
  } catch (error) {
    // WCF writes a reference as nil, which is a way to end the loop.
    if (error instanceof Loop && error.trail.length === 0 && tree.isNil(tree.finite(item))) return null;
    throw error;
  }
}

export function readAll<Value>(
  tree: FlatTree,
  context: number,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
): Value[] {
  const items = path.select(tree, context, scope);
  if (items.length === 0) warnOfNamesake(tree, context, path, scope);
  return items.map((item, index) => {
    try {
      return readAt(tree, item, context, path, type, scope);
    } catch (error) {
      throw within(error, index);
    }
  });
}

export function readAt<Value>(
  tree: FlatTree,
  item: FlatItem,
  context: number,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
): Value {
  try {
    return readItem(type, tree, item, scope);
  } catch (error) {
    throw error instanceof Misfit ? error.at(path.source, itemAt(tree, item), elementAt(tree, context)) : error;
  }
}

function selectSingle(tree: FlatTree, context: number, path: Path, scope: Scope): FlatItem | undefined {
  const items = path.select(tree, context, scope);
  if (items.length <= 1) return items[0];
  throw misfitAt(tree, context, path, `${items.length} nodes match, not one. Read them with all(), or narrow the path`);
}

function misfitAt(tree: FlatTree, context: number, path: Path, problem: string): Misfit {
  const element = elementAt(tree, context);
  return new Misfit(problem).at(path.source, element, element);
}
