import { lazyPackage } from '../lazy.js';
import { XMLNS_NS } from '../namespaces.js';
import type { XmlElement } from '../tree.js';
import { type Item, matchesAttributeName, matchesElementName, type NameTest, type PathScope } from './steps.js';
import { NodeType, type Ordered, orderOf, ViewNode, viewOf } from './view.js';

// The parts of the `xpath` package that are used here. Its own typings cover only the one-shot functions.
interface Context {
  clone(): Context;
}
interface Value {
  stringValue(): string;
  nodeset(): NodeSet;
}
interface NodeSet extends Value {
  nodes: Ordered[];
  size: number;
}
interface Expression {
  evaluate(context: Context): Value;
}
interface NodeTest {
  readonly type: number;
  readonly prefix?: string | null;
  readonly localName?: string;
  matches(node: Ordered, context: Context): boolean;
}
interface Step {
  readonly axis: number;
  nodeTest: NodeTest;
}
interface PathExpression extends Expression {
  readonly locationPath?: { readonly absolute: boolean; readonly steps: Step[] };
  applyFilter(context: Context, copy: Context): { nodes: Ordered[] } | { nonNodes: Value };
}
interface Union extends Expression {
  readonly lhs: Expression;
  readonly rhs: Expression;
}
type Class<Instance> = new () => Instance;
interface Package {
  parse(source: string): { expression: object; evaluate(options: object): Value };
  XNodeSet: Class<NodeSet>;
  BarOperation: Class<Union>;
  Step: Class<Step> & Record<'ATTRIBUTE' | 'NAMESPACE', number>;
  NodeTest: Record<'NAMETESTQNAME', number>;
  PathExpr: Class<PathExpression> & {
    getRoot(context: Context, nodes: Ordered[]): Ordered;
    applySteps(steps: Step[], context: Context, nodes: Ordered[]): Ordered[];
  };
}

const xpath = lazyPackage<Package>('xpath');

/** The prefixes that an expression uses, and their meaning during the evaluation under way. */
interface Names {
  readonly prefixes: Set<string>;
  scope: PathScope;
}

/** Any XPath 1.0 expression, run by the `xpath` package. */
export interface FullPath {
  readonly prefixes: readonly string[];
  select(context: XmlElement, scope: PathScope): Item[];
}

/** Throws the package's own error for an expression that is not XPath. */
export function compileFullPath(source: string): FullPath {
  const parsed = xpath().parse(source);
  const names: Names = { prefixes: new Set(), scope: { prefixes: new Map(), namespace: '' } };
  adapt(parsed.expression, names);
  return {
    prefixes: [...names.prefixes],
    select(context, scope) {
      names.scope = scope;
      const namespaces = (prefix: string): string | undefined => scope.prefixes.get(prefix);
      const value = parsed.evaluate({ node: viewOf(context), namespaces });
      if (!(value instanceof xpath().XNodeSet)) return [value.stringValue()];
      return value.nodes
        .toSorted((a, b) => orderOf(a) - orderOf(b))
        .map((node) => (node instanceof ViewNode ? node.item : node.nodeValue));
    },
  };
}

/** Adjusts the nodes of our own parsed expression. The package's classes stay as they are, for its other users. */
function adapt(node: unknown, names: Names): void {
  if (typeof node !== 'object' || node === null) return;
  for (const child of Object.values(node)) adapt(child, names);
  const { Step, PathExpr, BarOperation } = xpath();
  if (node instanceof Step) {
    if (node.nodeTest.prefix) names.prefixes.add(node.nodeTest.prefix);
    node.nodeTest = nodeTestFor(node, names);
  } else if (node instanceof PathExpr) {
    node.evaluate = (context) => evaluatePath(node, context);
  } else if (node instanceof BarOperation) {
    node.evaluate = (context) =>
      nodeSet([node.lhs, node.rhs].flatMap((side) => side.evaluate(context).nodeset().nodes));
  }
}

/** Applies the same name rules as simple paths, and keeps namespace declarations off the attribute axis. */
function nodeTestFor({ axis, nodeTest }: Step, names: Names): NodeTest {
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
      return node.nodeType === nodeType && matchesName(test, node.xmlName, names.scope);
    },
  };
}

/** The package's own steps, with duplicates removed through a Set. Its node set scans itself at every addition. */
function evaluatePath(path: PathExpression, context: Context): Value {
  const { PathExpr } = xpath();
  const copy = context.clone();
  const start = path.applyFilter(context, copy);
  if ('nonNodes' in start) return start.nonNodes;
  let nodes = path.locationPath?.absolute ? [PathExpr.getRoot(copy, start.nodes)] : start.nodes;
  for (const step of path.locationPath?.steps ?? []) nodes = distinct(PathExpr.applySteps([step], copy, nodes));
  return nodeSet(nodes);
}

function nodeSet(nodes: Ordered[]): NodeSet {
  const set = new (xpath().XNodeSet)();
  set.nodes = distinct(nodes);
  set.size = set.nodes.length;
  return set;
}

function distinct(nodes: Ordered[]): Ordered[] {
  return nodes.length < 2 ? nodes : [...new Set(nodes)];
}
