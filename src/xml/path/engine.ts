import type { XmlElement } from '../tree/tree.js';
import { XMLNS_NS } from '../values/namespaces.js';
import { evaluatePath, evaluateUnion, inDocumentOrder } from './node-sets.js';
import { type Item, matchesAttributeName, matchesElementName, type NameTest, type PathScope } from './steps.js';
import { NodeType, ViewNode, viewOf } from './view.js';
import { type NodeTest, type Step, xpath } from './xpath-package.js';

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
      return inDocumentOrder(value.nodes).map((node) => (node instanceof ViewNode ? node.item : node.nodeValue));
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
    node.evaluate = (context) => evaluateUnion([node.lhs, node.rhs], context);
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
