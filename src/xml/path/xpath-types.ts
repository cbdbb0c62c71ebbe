// The parts of the `xpath` package that xpath.ts uses. Its own typings leave most of them out.
import type { Ordered } from './view.js';

export interface Context {
  contextNode: Ordered;
  contextPosition: number;
  contextSize: number;
  clone(): Context;
}

export interface Value {
  stringValue(): string;
  numberValue(): number;
  nodeset(): NodeSet;
}

export interface NodeSet extends Value {
  nodes: Ordered[];
  size: number;
}

export interface Expression {
  evaluate(context: Context): Value;
}

export interface NodeTest {
  readonly type: number;
  readonly prefix?: string | null;
  readonly localName?: string;
  matches(node: Ordered, context: Context): boolean;
}

export interface Step {
  readonly axis: number;
  readonly predicates: readonly Expression[];
  nodeTest: NodeTest;
}

export interface PathExpression extends Expression {
  readonly filter?: Expression;
  readonly filterPredicates?: readonly Expression[];
  readonly locationPath?: { readonly absolute: boolean; readonly steps: readonly Step[] };
}

interface Union extends Expression {
  readonly lhs: Expression;
  readonly rhs: Expression;
}

type Class<Instance> = new () => Instance;

export interface Package {
  parse(source: string): { expression: object; evaluate(options: object): Value };
  XNodeSet: Class<NodeSet>;
  XNumber: Class<Value & { num: number }>;
  BarOperation: Class<Union>;
  Step: Class<Step> & { ATTRIBUTE: number; NAMESPACE: number; STEPNAMES: Record<number, string> };
  NodeTest: { NAMETESTQNAME: number; NODE: number };
  PathExpr: Class<PathExpression> & {
    getRoot(context: Context, nodes: Ordered[]): Ordered;
    applyStep(step: Step, context: Context, node: Ordered): Ordered[];
    predicateMatches(predicate: Expression, context: Context): boolean;
  };
}
