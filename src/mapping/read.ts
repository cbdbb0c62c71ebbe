import type { Path } from '../xml/path/path.js';
import type { Item } from '../xml/path/steps.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { describeAbsence } from './absence.js';
import { Misfit, within } from './misfit.js';
import type { Scope } from './scope.js';
import { readItem, type XmlType } from './type.js';

export function readOne<Value>(context: XmlElement, path: Path, type: XmlType<Value>, scope: Scope): Value {
  const item = path.onlyChild(context, scope) ?? selectSingle(context, path, scope);
  if (item !== undefined) return readAt(item, context, path, type, scope);
  throw new Misfit(`nothing matches. ${describeAbsence(context, path, scope)}`).at(path.source, context, context);
}

export function readOptional<Value>(
  context: XmlElement,
  path: Path,
  type: XmlType<Value>,
  scope: Scope,
): Value | null | undefined {
  const item = path.onlyChild(context, scope) ?? selectSingle(context, path, scope);
  if (item === undefined) return undefined;
  if (typeof item !== 'string' && !type.readNil && item.isNil()) return null;
  return readAt(item, context, path, type, scope);
}

export function readAll<Value>(context: XmlElement, path: Path, type: XmlType<Value>, scope: Scope): Value[] {
  return path.select(context, scope).map((item, index) => {
    try {
      return readAt(item, context, path, type, scope);
    } catch (error) {
      throw within(error, index);
    }
  });
}

export function readAt<Value>(item: Item, context: XmlElement, path: Path, type: XmlType<Value>, scope: Scope): Value {
  try {
    return readItem(type, item, scope);
  } catch (error) {
    throw error instanceof Misfit ? error.at(path.source, item, context) : error;
  }
}

function selectSingle(context: XmlElement, path: Path, scope: Scope): Item | undefined {
  const items = path.select(context, scope);
  if (items.length <= 1) return items[0];
  const problem = `${items.length} nodes match, not one. Read them with all(), or narrow the path`;
  throw new Misfit(problem).at(path.source, context, context);
}
