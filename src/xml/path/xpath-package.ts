// The parts of the `xpath` package that are used here. Its own typings cover only the one-shot functions.
import packages from '../../common/packages.cjs';
import type { Ordered } from './view.js';

export interface Context {
  contextNode: Ordered;
  contextPosition: number;
  contextSize: number;
  clone(): Context;
}

export interface Value {
  stringValue(): string;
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

interface Package {
  parse(source: string): { expression: object; evaluate(options: object): Value };
  XNodeSet: Class<NodeSet>;
  BarOperation: Class<Union>;
  Step: Class<Step> & { ATTRIBUTE: number; NAMESPACE: number; STEPNAMES: Record<number, string> };
  NodeTest: { NAMETESTQNAME: number };
  PathExpr: Class<PathExpression> & {
    getRoot(context: Context, nodes: Ordered[]): Ordered;
    applyStep(step: Step, context: Context, node: Ordered): Ordered[];
    predicateMatches(predicate: Expression, context: Context): boolean;
  };
}

export const xpath = packages.xpath as () => Package;
