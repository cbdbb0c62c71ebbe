import type { Step } from '../../../client/shape.js';
import type { Cell } from './cell.js';
import type { Column } from './column.js';
import type { Spelling } from './spelling.js';

type Tree = Map<Step, Tree | Column>;

/** Makes a row's input from its cells. An empty cell is left out. */
export function inputMaker(
  columns: readonly Column[],
  positional: boolean,
): (cells: readonly Cell[], spelling: Spelling) => unknown {
  const root: Tree = new Map();
  for (const column of columns) addColumn(root, column);
  if (!positional) return (cells, spelling) => build(root, cells, spelling) ?? {};
  // A parameter cannot be left out without moving the later ones.
  return (cells, spelling) =>
    Array.from(
      root.values(),
      (node) =>
        build(node, cells, spelling) ?? (node instanceof Map ? (isList(node) ? [] : {}) : node.value('', spelling)),
    );
}

function addColumn(root: Tree, column: Column): void {
  let tree = root;
  column.steps.forEach((step, depth) => {
    const existing = tree.get(step);
    const isLast = depth === column.steps.length - 1;
    const changesKind = tree.size > 0 && isList(tree) !== (typeof step === 'number');
    if (changesKind || (existing && (isLast || !(existing instanceof Map)))) {
      column.refuse('clashes with an earlier one. For a list, number the columns: Tag[0], Tag[1]');
    }
    const next = existing ?? (isLast ? column : new Map());
    tree.set(step, next);
    if (next instanceof Map) tree = next;
  });
}

function build(node: Tree | Column, cells: readonly Cell[], spelling: Spelling): unknown {
  if (!(node instanceof Map)) {
    const cell = cells[node.index];
    return cell ? node.value(cell, spelling) : undefined;
  }
  const entries = Array.from(node, ([step, child]) => [step, build(child, cells, spelling)] as const).filter(
    ([, value]) => value !== undefined,
  );
  if (entries.length === 0) return undefined;
  if (!isList(node)) return Object.fromEntries(entries);
  return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, value]) => value);
}

function isList(tree: Tree): boolean {
  return typeof tree.keys().next().value === 'number';
}
