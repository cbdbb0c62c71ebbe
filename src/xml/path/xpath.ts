// All that leans on what the `xpath` package does not document. It scans a node set at every addition, which is
// quadratic, and knows neither the service's namespace nor references. So the paths and unions of our own parsed
// expressions are put together here from its axes and predicates. Its classes stay as they are, for its other users.
import { detach } from '../../common/flatten.js';
import packages from '../../common/packages.cjs';
import type { FlatItem } from '../tree/flat.js';
import { XMLNS_NS } from '../values/namespaces.js';
import { descendants, withoutRepeats } from './axes.js';
import { type Argument, callStringFunction, isStringFunction, numberText } from './functions.js';
import { matchesAttributeName, matchesElementName, type NameTest, type PathScope } from './steps.js';
import { compareOrder, NodeType, type Ordered, ViewNode } from './view.js';
import type { Context, Expression, NodeSet, NodeTest, Package, PathExpression, Step, Value } from './xpath-types.js';

const xpath = packages.xpath as () => Package;
const NO_SCOPE: PathScope = { prefixes: new Map(), namespace: '' };

/** Of the evaluation under way. It is let go of afterwards, since a scope holds its reply. */
let scope = NO_SCOPE;

/** Any XPath 1.0 expression, run by the `xpath` package. */
export interface FullPath {
  readonly prefixes: readonly string[];
  select(context: ViewNode, scope: PathScope): FlatItem[];
}

/** Throws the package's own error for an expression that is not XPath. */
export function compileFullPath(source: string): FullPath {
  const parsed = xpath().parse(source);
  const prefixes = new Set<string>();
  adapt(parsed.expression, prefixes);
  return {
    prefixes: [...prefixes],
    select(node, given) {
      scope = given;
      try {
        const value = parsed.evaluate({ node, namespaces: (prefix: string) => scope.prefixes.get(prefix), functions });
        if (!(value instanceof xpath().XNodeSet)) return [detach(textOf(value))];
        return value.nodes.toSorted(compareOrder).map((one) => (one instanceof ViewNode ? one.item : one.nodeValue));
      } finally {
        scope = NO_SCOPE;
      }
    },
  };
}

function functions(name: string, namespace: string): ((context: Context, ...values: Value[]) => unknown) | undefined {
  if (namespace || !isStringFunction(name)) return undefined;
  const argument = (value: Value): Argument => ({ text: () => textOf(value), number: () => value.numberValue() });
  return (context, ...values) =>
    callStringFunction(name, (values.length > 0 ? values : [nodeSet([context.contextNode])]).map(argument));
}

function textOf(value: Value): string {
  return value instanceof xpath().XNumber ? numberText(value.num) : value.stringValue();
}

function adapt(node: unknown, prefixes: Set<string>): void {
  if (typeof node !== 'object' || node === null) return;
  for (const child of Object.values(node)) adapt(child, prefixes);
  const { Step, PathExpr, BarOperation } = xpath();
  if (node instanceof Step) {
    if (node.nodeTest.prefix) prefixes.add(node.nodeTest.prefix);
    node.nodeTest = nodeTestFor(node);
  } else if (node instanceof PathExpr) {
    node.evaluate = (context) => evaluatePath(node, context);
  } else if (node instanceof BarOperation) {
    node.evaluate = (context) =>
      nodeSet([...new Set([node.lhs, node.rhs].flatMap((side) => side.evaluate(context).nodeset().nodes))]);
  }
}

/** Applies the same name rules as simple paths, and keeps namespace declarations off the attribute axis. */
function nodeTestFor({ axis, nodeTest }: Step): NodeTest {
  const { Step, NodeTest } = xpath();
  if (axis === Step.NAMESPACE) return nodeTest;
  const isNameTest = nodeTest.type <= NodeTest.NAMETESTQNAME;
  const test: NameTest = { prefix: nodeTest.prefix ?? '', localName: nodeTest.localName ?? '*' };
  const [nodeType, matchesName] =
    axis === Step.ATTRIBUTE ? [NodeType.attribute, matchesAttributeName] : [NodeType.element, matchesElementName];
  return {
    type: nodeTest.type,
    matches(node, context) {
      if (!(node instanceof ViewNode)) return !isNameTest && nodeTest.matches(node, context);
      if (node.xmlName.namespace === XMLNS_NS) return false;
      if (!isNameTest) return nodeTest.matches(node, context);
      return node.nodeType === nodeType && matchesName(test, node.xmlName, scope);
    },
  };
}

function evaluatePath({ filter, filterPredicates = [], locationPath }: PathExpression, outer: Context): Value {
  const { PathExpr, Step } = xpath();
  const start = filter?.evaluate(outer);
  if (start && filterPredicates.length === 0 && !locationPath) return start;
  const context = outer.clone();
  let nodes = start ? filtered(start.nodeset().nodes, filterPredicates, context, false) : [outer.contextNode];
  if (locationPath?.absolute) nodes = [PathExpr.getRoot(context, nodes)];
  let isSearching = false;
  const steps = locationPath?.steps ?? [];
  for (const [index, step] of steps.entries()) {
    const axis = Step.STEPNAMES[step.axis] ?? '';
    const goesDown = axis === 'child' || axis.startsWith('descendant');
    const from = isSearching && goesDown ? withoutRepeats(nodes, true) : nodes;
    nodes = applyStep(step, axis, steps[index + 1], from, context);
    isSearching ||= axis.startsWith('descendant');
    if (isSearching) nodes = withoutRepeats(nodes, false);
  }
  return nodeSet(nodes);
}

function applyStep(
  step: Step,
  axis: string,
  next: Step | undefined,
  from: readonly Ordered[],
  context: Context,
): Ordered[] {
  const isReverse = /^(?:ancestor|preceding)/.test(axis);
  const reached = (node: Ordered): Ordered[] =>
    filtered(onAxis(step, axis, next, node, context), step.predicates, context, isReverse);
  if (from.length === 1 && from[0]) return reached(from[0]);
  const found = new Set<Ordered>();
  for (const node of from) for (const other of reached(node)) found.add(other);
  return [...found];
}

function onAxis(step: Step, axis: string, next: Step | undefined, node: Ordered, context: Context): Ordered[] {
  const { PathExpr, NodeTest, Step } = xpath();
  if (!(node instanceof ViewNode && (axis === 'child' || axis.startsWith('descendant')))) {
    return PathExpr.applyStep(step, context, node);
  }
  const matches = (other: ViewNode): boolean => step.nodeTest.matches(other, context);
  if (axis === 'child') return node.children.filter(matches);
  if (axis === 'descendant') return descendants(node).filter(matches);
  if (step.nodeTest.type !== NodeTest.NODE || step.predicates.length > 0) {
    return [node, ...descendants(node)].filter(matches);
  }
  // This is what `//` stands for, and the step after it must not go back through a reference either.
  const seeksElements = next && Step.STEPNAMES[next.axis] === 'child' && next.nodeTest.type <= NodeTest.NAMETESTQNAME;
  return [node, ...descendants(node, seeksElements).filter(({ leadsBack }) => !leadsBack)];
}

function filtered(
  nodes: Ordered[],
  predicates: readonly Expression[],
  context: Context,
  isReverse: boolean,
): Ordered[] {
  if (predicates.length === 0 || nodes.length === 0) return nodes;
  let left = nodes.toSorted(compareOrder);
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
