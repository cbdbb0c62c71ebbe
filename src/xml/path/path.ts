import { LimitError, MappingError } from '../../common/errors.js';
import type { FlatItem, FlatTree } from '../tree/flat.js';
import { elementAt, type XmlElement } from '../tree/tree.js';
import { selectSteps } from './match.js';
import { parseSimplePath } from './parse.js';
import type { PathScope, SimplePath, Step } from './steps.js';
import { LeavesRecord, viewOf } from './view.js';
import { compileFullPath, type FullPath } from './xpath.js';

const MAX_CACHED = 1000;
const cache = new Map<string, Path>();

/** Compiles an XPath 1.0 expression, or gives the one compiled before. */
export function compilePath(source: string): Path {
  let path = cache.get(source);
  if (path === undefined) {
    if (cache.size >= MAX_CACHED) cache.clear();
    path = new Path(source);
    cache.set(source, path);
  }
  return path;
}

/** A compiled path. Prefixes get their meaning when it runs, so one serves every service. */
export class Path {
  /** Set when the path runs directly on the tree. */
  readonly simple: SimplePath | undefined;
  /** Set when the path is just a child's name, as most entity fields are. */
  readonly childStep: Step | undefined;
  readonly #full: FullPath | undefined;
  readonly #prefixes: readonly string[];
  /** Set for a path such as `../Currency`. Each record of a list asks it, and would search all the others anew. */
  readonly #resultsByParent: WeakMap<XmlElement, { scope: PathScope; items: readonly FlatItem[] }> | undefined;

  constructor(readonly source: string) {
    if (typeof source !== 'string') throw new MappingError(`A path must be an XPath string, not ${typeof source}.`);
    this.simple = parseSimplePath(source);
    this.#full = this.simple ? undefined : this.#explaining(() => compileFullPath(source));
    this.#prefixes = this.#full?.prefixes ?? prefixesOf(this.simple?.steps ?? []);
    const [step, ...others] = this.simple?.absolute === false ? this.simple.steps : [];
    const isChild = step?.kind === 'element' && !step.descendant && step.predicates.length + others.length === 0;
    this.childStep = isChild && step.localName !== '*' ? step : undefined;
    const startsAtParent = source.startsWith('../') && parseSimplePath(source.replace(/^(?:\.\.\/)+/, './'));
    this.#resultsByParent = startsAtParent ? new WeakMap() : undefined;
  }

  /** The results in document order. */
  select(tree: FlatTree, context: number, scope: PathScope): FlatItem[] {
    this.checkPrefixes(scope);
    if (!this.simple) return this.#selectInFull(tree, context, scope);
    return selectSteps(this.simple.steps, tree, this.start(tree, context), scope);
  }

  /** The node from which a simple path's first step is taken. */
  start(tree: FlatTree, context: number): number {
    if (!this.simple?.absolute) return context;
    for (let node = context; node !== 0; node = tree.parent(node)) if (node < 0) throw this.#leavesRecord();
    return 0;
  }

  checkPrefixes(scope: PathScope): void {
    for (const prefix of this.#prefixes) {
      if (scope.prefixes.has(prefix)) continue;
      throw new MappingError(
        `The path "${this.source}" uses the unknown prefix "${prefix}". Add it to the service's namespaces option; ` +
          'the prefixes in the reply do not count.',
        { path: this.source },
      );
    }
  }

  #selectInFull(tree: FlatTree, context: number, scope: PathScope): FlatItem[] {
    const parent = this.#resultsByParent && tree.parent(context) >= 0 && elementAt(tree, tree.parent(context));
    const known = parent ? this.#resultsByParent?.get(parent) : undefined;
    if (known?.scope === scope) return [...known.items];
    const items = this.#explaining(() => this.#full?.select(viewOf(tree, context), scope) ?? []);
    if (parent) this.#resultsByParent?.set(parent, { scope, items: [...items] });
    return items;
  }

  #leavesRecord(): MappingError {
    return new MappingError(
      `The path "${this.source}" leads out of a streamed record, and the rest of the reply is not kept. ` +
        "Use a path inside the record (such as './/Name'), or call() in place of stream().",
      { path: this.source },
    );
  }

  #explaining<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof LeavesRecord) throw this.#leavesRecord();
      if (cause instanceof LimitError) throw cause;
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new MappingError(`The path "${this.source}" is not valid XPath 1.0: ${reason}`, {
        path: this.source,
        cause,
      });
    }
  }
}

function prefixesOf(steps: readonly Step[]): string[] {
  return steps.flatMap((step) => [
    ...(step.prefix ? [step.prefix] : []),
    ...step.predicates.flatMap((predicate) => (predicate.kind === 'value' ? prefixesOf(predicate.steps) : [])),
  ]);
}
