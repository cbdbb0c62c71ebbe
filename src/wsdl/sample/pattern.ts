// XML Schema's regular expressions. They differ from JavaScript's, and a vendor's may backtrack without end in its
// engine, so they are parsed here and matched in polynomial time.

type Accepts = (char: string) => boolean;
type Node =
  | { readonly accepts: Accepts; readonly example: string }
  | { readonly branches: readonly (readonly Node[])[] }
  | { readonly repeated: Node; readonly min: number; readonly max: number };

const MAX_LENGTH = 5000;
const MAX_SOURCE_NESTING = 50;
/** What a class is tried on, the plainest first. A zero would be lost at the start of a number. */
const USUAL_CHARS = [...'a1A23456789bBcCxXzZ0_-.:/@+ éÉ€αЖא中'];
const CONTROLS: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
const CLASSES: Readonly<Record<string, RegExp>> = {
  d: /\p{Nd}/u,
  s: /[ \t\r\n]/,
  w: /[^\p{P}\p{Z}\p{C}]/u,
  i: /[\p{L}_:]/u,
  c: /[\p{L}\p{Nd}._:-]/u,
};
const QUANTIFIERS: Readonly<Record<string, string>> = { '?': '{0,1}', '*': '{0,}', '+': '{1,}' };

export class Pattern {
  readonly #tokens: string[];
  readonly #root: Node;

  constructor(source: string) {
    this.#tokens = (source.match(/\\[pP]\{[^}]*\}|\\.|./gsu) ?? []).reverse();
    this.#root = this.#group(0);
  }

  matches(text: string): boolean {
    const chars = [...text];
    return endsOf(this.#root, new Set([0]), chars).has(chars.length);
  }

  /** A matching text with up to `extra` characters more than it needs, from the branch of this number in each choice. */
  example(extra: number, branch: number): string {
    let text = '';
    let steps = 0;
    const write = (node: Node): void => {
      if (++steps > 4 * MAX_LENGTH) return;
      if ('accepts' in node) text += node.example;
      else if ('branches' in node) node.branches[Math.min(branch, node.branches.length - 1)]?.forEach(write);
      else {
        for (let round = 0; round < node.max && steps < 4 * MAX_LENGTH && (round < node.min || extra > 0); round += 1) {
          const [before, left] = [text.length, extra];
          write(node.repeated);
          if (round >= node.min) extra = left - Math.max(1, text.length - before);
        }
      }
    };
    write(this.#root);
    return text;
  }

  #takes(token: string): boolean {
    return this.#tokens.at(-1) === token && this.#tokens.pop() !== undefined;
  }

  #group(depth: number): Node {
    const branches: Node[][] = [[]];
    for (let token = this.#tokens.pop(); token !== undefined && token !== ')'; token = this.#tokens.pop()) {
      if (token === '|') branches.push([]);
      else {
        const isGroup = token === '(' && depth < MAX_SOURCE_NESTING;
        branches.at(-1)?.push(this.#quantified(isGroup ? this.#group(depth + 1) : this.#char(token)));
      }
    }
    return { branches };
  }

  #quantified(repeated: Node): Node {
    const next = this.#tokens.at(-1) ?? '';
    const written = QUANTIFIERS[next] ?? this.#tokens.slice(-24).reverse().join('');
    const [all, min, comma, max] = /^\{(\d+)(,?)(\d*)\}/.exec(written) ?? [];
    if (all === undefined) return repeated;
    this.#tokens.length -= next === '{' ? all.length : 1;
    return { repeated, min: Number(min), max: Number(comma ? max || Number.POSITIVE_INFINITY : min) };
  }

  #char(token: string): Node {
    const named = [literalOf(token)];
    const accepts =
      token === '['
        ? this.#class(named, 0)
        : token === '.'
          ? (char: string) => !/[\r\n]/.test(char)
          : acceptorOf(token);
    return { accepts, example: [...USUAL_CHARS, ...named].find(accepts) ?? 'a' };
  }

  /** Reads up to the closing bracket, and adds the characters that the class names to `named`. */
  #class(named: string[], depth: number): Accepts {
    const isNegated = this.#takes('^');
    const members: Accepts[] = [];
    let excluded: Accepts | undefined;
    for (let token = this.#tokens.pop(); token !== undefined && token !== ']'; token = this.#tokens.pop()) {
      const low = literalOf(token);
      named.push(low);
      if (token === '-' && depth < MAX_SOURCE_NESTING && this.#takes('[')) excluded = this.#class([], depth + 1);
      else if (!/^[[\]]$/.test(this.#tokens.at(-2) ?? ']') && !/^\\[dswicp]/i.test(token) && this.#takes('-')) {
        const high = literalOf(this.#tokens.pop() ?? '');
        members.push((char) => char >= low && char <= high);
      } else members.push(acceptorOf(token));
    }
    return (char) => members.some((accepts) => accepts(char)) !== isNegated && !excluded?.(char);
  }
}

function literalOf(token: string): string {
  return token.length > 1 && token.startsWith('\\') ? (CONTROLS[token.slice(1)] ?? token.slice(1)) : token;
}

/** The capital of a class's letter stands for all other characters. */
function acceptorOf(token: string): Accepts {
  const [, letter = '', property] = /^\\([dswicp])(?:\{(.*)\})?$/is.exec(token) ?? [];
  const members = property === undefined ? CLASSES[letter.toLowerCase()] : propertyClass(property);
  if (!members) return (char) => char === literalOf(token);
  return (char) => members.test(char) === (letter === letter.toLowerCase());
}

/** JavaScript knows categories and scripts, but no blocks. One that is not named as a script is taken for ASCII. */
function propertyClass(property: string): RegExp {
  try {
    return new RegExp(`\\p{${property.replace(/^Is/, 'Script=')}}`, 'u');
  } catch {
    return /\p{ASCII}/u;
  }
}

/** The places where the node can end, when it starts at one of `starts`. */
function endsOf(node: Node, starts: ReadonlySet<number>, chars: readonly string[]): ReadonlySet<number> {
  if (starts.size === 0) return starts;
  if ('accepts' in node) {
    return new Set(
      [...starts].filter((at) => at < chars.length && node.accepts(chars[at] as string)).map((at) => at + 1),
    );
  }
  if ('branches' in node) {
    return new Set(node.branches.flatMap((nodes) => [...nodes.reduce((at, one) => endsOf(one, at, chars), starts)]));
  }
  const ends = new Set(node.min === 0 ? starts : []);
  // More rounds than characters can only be empty ones.
  const min = Math.min(node.min, chars.length + 1);
  for (let round = 1, at = starts; round <= node.max && at.size > 0; round += 1) {
    at = new Set([...endsOf(node.repeated, at, chars)].filter((end) => !ends.has(end)));
    if (round >= min) for (const end of at) ends.add(end);
  }
  return ends;
}
