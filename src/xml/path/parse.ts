import { intern, NC_NAME } from '../values/names.js';
import type { Predicate, SimplePath, Step } from './steps.js';

/** The matcher keeps one bit per step. */
const MAX_STEPS = 30;

const token = (source: string): RegExp => new RegExp(`[ \\t\\r\\n]*(?:${source})`, 'uy');
const LITERAL = `"([^"]*)"|'([^']*)'`;
const SEPARATOR = token('(//?)');
const SELF = token('\\.(?![.\\d])');
const TEXT = token('text\\(\\)');
const NAME_TEST = token(`(@?)(?:(${NC_NAME}):)?(${NC_NAME}|\\*)`);
const OPEN = token('\\[');
const CLOSE = token('\\]');
const POSITION = token('(\\d+)');
const LAST = token('last\\(\\)');
const LOCAL_NAME = token(`local-name\\(\\) *= *(?:${LITERAL})`);
const COMPARISON = token(`(!?=) *(?:${LITERAL}|(\\d+(?:\\.\\d+)?))`);
const END = token('$');
const XPATH_NUMBER = /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\r\n]*$/;

/** Parses a path of the subset that runs directly on the tree. Anything else, legal or not, gives `undefined`. */
export function parseSimplePath(source: string): SimplePath | undefined {
  return new PathParser(source).path();
}

class PathParser {
  #index = 0;
  #counters = 0;

  constructor(private readonly source: string) {}

  path(): SimplePath | undefined {
    const separator = this.#take(SEPARATOR)?.[1];
    const steps = this.#steps(separator);
    return steps && this.#take(END) ? { absolute: separator !== undefined, steps } : undefined;
  }

  #steps(firstSeparator: string | undefined): Step[] | undefined {
    const steps: Step[] = [];
    let separator = firstSeparator;
    if (separator === undefined && this.#take(SELF)) {
      separator = this.#take(SEPARATOR)?.[1];
      if (separator === undefined) return steps;
    }
    while (steps.length < MAX_STEPS) {
      const step = this.#step(separator === '//');
      if (!step) return undefined;
      steps.push(step);
      separator = step.kind === 'element' ? this.#take(SEPARATOR)?.[1] : undefined;
      if (separator === undefined) return steps;
    }
    return undefined;
  }

  #step(descendant: boolean): Step | undefined {
    if (this.#take(TEXT)) return { kind: 'text', descendant, prefix: '', localName: '', predicates: [] };
    const [, at, prefix = '', localName] = this.#take(NAME_TEST) ?? [];
    if (localName === undefined) return undefined;
    const predicates: Predicate[] = [];
    while (!at && this.#take(OPEN)) {
      const predicate = this.#predicate(predicates.length === 0);
      if (!predicate || !this.#take(CLOSE)) return undefined;
      predicates.push(predicate);
    }
    return { kind: at ? 'attribute' : 'element', descendant, prefix, localName: intern(localName), predicates };
  }

  #predicate(isFirst: boolean): Predicate | undefined {
    const position = this.#take(POSITION);
    if (position) return { kind: 'position', position: Number(position[1]), counter: this.#counters++ };
    if (this.#take(LAST)) return isFirst ? { kind: 'last' } : undefined;
    const localName = this.#take(LOCAL_NAME);
    if (localName) return { kind: 'localName', localName: localName[1] ?? localName[2] ?? '' };
    const steps = this.#steps(undefined);
    // A search below every candidate would not be linear.
    if (!steps || steps.some((step) => step.descendant)) return undefined;
    return { kind: 'value', steps, test: this.#comparison() };
  }

  #comparison(): ((text: string) => boolean) | undefined {
    const [, operator, double, single, number] = this.#take(COMPARISON) ?? [];
    if (operator === undefined) return undefined;
    const wanted = operator === '=';
    if (number === undefined) return (text) => (text === (double ?? single)) === wanted;
    return (text) => (XPATH_NUMBER.test(text) && Number(text) === Number(number)) === wanted;
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#index;
    const match = pattern.exec(this.source);
    if (match) this.#index = pattern.lastIndex;
    return match;
  }
}
