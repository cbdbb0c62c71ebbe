// The `xpath` package scans a node set at every addition, which is quadratic. These functions put its own axes and
// predicates together as it does, but remove duplicates through a Set and sort by each node's known place.
import { type Ordered, orderOf } from './view.js';
import {
  type Context,
  type Expression,
  type NodeSet,
  type PathExpression,
  type Step,
  type Value,
  xpath,
} from './xpath-package.js';

export function evaluatePath({ filter, filterPredicates = [], locationPath }: PathExpression, outer: Context): Value {
  const start = filter?.evaluate(outer);
  if (start && filterPredicates.length === 0 && !locationPath) return start;
  const context = outer.clone();
  let nodes = start ? filtered(start.nodeset().nodes, filterPredicates, context, false) : [outer.contextNode];
  if (locationPath?.absolute) nodes = [xpath().PathExpr.getRoot(context, nodes)];
  for (const step of locationPath?.steps ?? []) nodes = applyStep(step, nodes, context);
  return nodeSet(nodes);
}

export function evaluateUnion(sides: readonly Expression[], context: Context): Value {
  return nodeSet([...new Set(sides.flatMap((side) => side.evaluate(context).nodeset().nodes))]);
}

export function inDocumentOrder(nodes: readonly Ordered[]): Ordered[] {
  return nodes.toSorted((a, b) => orderOf(a) - orderOf(b));
}

function applyStep(step: Step, from: readonly Ordered[], context: Context): Ordered[] {
  const { PathExpr, Step } = xpath();
  const isReverse = /^(?:ancestor|preceding)/.test(Step.STEPNAMES[step.axis] ?? '');
  const reached = (node: Ordered): Ordered[] =>
    filtered(PathExpr.applyStep(step, context, node), step.predicates, context, isReverse);
  if (from.length === 1 && from[0]) return reached(from[0]);
  const found = new Set<Ordered>();
  for (const node of from) for (const next of reached(node)) found.add(next);
  return [...found];
}

function filtered(
  nodes: Ordered[],
  predicates: readonly Expression[],
  context: Context,
  isReverse: boolean,
): Ordered[] {
  if (predicates.length === 0 || nodes.length === 0) return nodes;
  let left = inDocumentOrder(nodes);
  if (isReverse) left.reverse();
  for (const predicate of predicates) {
    context.contextSize = left.length;
    left = left.filter((node, index) => {
      context.contextNode = node;
      context.contextPosition = index + 1;
      return xpath().PathExpr.predicateMatches(predicate, context);
    });
  }
  return left;
}

function nodeSet(nodes: Ordered[]): NodeSet {
  const set = new (xpath().XNodeSet)();
  set.nodes = nodes;
  set.size = nodes.length;
  return set;
}
