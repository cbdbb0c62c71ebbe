import { isSecretName } from '../../common/secrets.js';
import { localNameOf } from '../../xml/values/names.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { trimSpace } from '../../xml/values/values.js';
import { type Struct, setMember, spellPath } from '../struct.js';
import { type ReadScalar, SCALARS, Unreadable } from './scalars.js';

const MAX_QUOTED = 60;

const NO_CHILDREN: readonly string[] = [];

/** The elements that each may hold. A `value` may also hold a scalar. */
const CHILDREN: Readonly<Record<string, readonly string[]>> = {
  methodResponse: ['params', 'fault'],
  methodCall: ['methodName', 'params'],
  params: ['param'],
  param: ['value'],
  fault: ['value'],
  value: ['struct', 'array'],
  struct: ['member'],
  member: ['name', 'value'],
  array: ['data', 'value'],
  data: ['value'],
  name: NO_CHILDREN,
  methodName: NO_CHILDREN,
};

/** All that there is to know of an element, for one look-up of its name. */
const RULES = new Map(
  [...Object.keys(CHILDREN), ...SCALARS.keys()].map((kind) => [
    kind,
    { kind, children: CHILDREN[kind] ?? NO_CHILDREN, read: SCALARS.get(kind) },
  ]),
);

/** What a call or a response holds. */
export interface RpcDocument {
  methodName?: string;
  params?: unknown[];
  fault?: { readonly value: unknown };
}

export interface BuildOptions {
  readonly timeZone?: TimeZone | undefined;
  readonly redact?: readonly string[] | undefined;
}

/** Well-formed XML that breaks the rules of XML-RPC, at the element with this index. */
export class Violation extends Error {
  constructor(
    problem: string,
    readonly index: number,
  ) {
    super(problem);
  }
}

/** An open element. There is one for each depth, used over and over. */
class Frame {
  kind = '';
  index = 0;
  children: readonly string[] = [];
  read: ReadScalar | undefined;
  text = '';
  /** A member's name. */
  name: string | undefined;
  /** A container, or the one value that the element holds. */
  value: unknown;
}

/** Builds values from elements as they open, with no tree between and no recursion. */
export class DocumentBuilder {
  readonly #document: RpcDocument = {};
  readonly #frames: Frame[] = [new Frame()];
  readonly #options: BuildOptions;
  #depth = 0;
  #opened = 0;

  constructor(root: 'methodCall' | 'methodResponse', options: BuildOptions) {
    this.#top.children = [root];
    this.#options = options;
  }

  /** An element opens at this depth, the root's being 1. All that were open there and below have closed. */
  open(tag: string, depth: number): void {
    this.#closeTo(depth - 1);
    const parent = this.#top;
    const index = this.#opened++;
    const rule = RULES.get(tag) ?? RULES.get(localNameOf(tag)) ?? this.#refuse(tag, index);
    const { kind, children, read } = rule;
    if (read ? parent.kind !== 'value' : !parent.children.includes(kind)) this.#refuse(tag, index);
    if (depth === this.#frames.length) this.#frames.push(new Frame());
    this.#depth = depth;
    const frame = this.#top;
    frame.kind = kind;
    frame.index = index;
    frame.children = children;
    frame.read = read;
    frame.text = '';
    frame.name = undefined;
    if (kind === 'struct') frame.value = {};
    else if (kind === 'array' || kind === 'params') frame.value = [];
    else frame.value = kind === 'data' ? parent.value : undefined;
  }

  text(text: string, depth: number): void {
    this.#closeTo(depth);
    const frame = this.#top;
    if (frame.children === NO_CHILDREN || frame.kind === 'value') frame.text += text;
    else if (trimSpace(text) !== '') this.#fail(`<${frame.kind}> cannot hold text`, frame.index);
  }

  /** The next element is one that no document may have. */
  refuseNext(tag: string): never {
    return this.#fail(`<${tag}> is no element of XML-RPC`, this.#opened);
  }

  end(): RpcDocument {
    this.#closeTo(0);
    return this.#document;
  }

  get #top(): Frame {
    return this.#frames[this.#depth] as Frame;
  }

  #closeTo(depth: number): void {
    for (; this.#depth > depth; this.#depth -= 1) this.#close(this.#top, this.#frames[this.#depth - 1] as Frame);
  }

  #close(frame: Frame, parent: Frame): void {
    const { kind, value, text, index } = frame;
    if (frame.read) {
      this.#give(parent, this.#scalar(frame, frame.read), index);
    } else if (kind === 'value') {
      if (value !== undefined && trimSpace(text) !== '') this.#fail('<value> has both text and a type', index);
      this.#give(parent, value === undefined ? text : value, index);
    } else if (kind === 'name') {
      if (parent.name !== undefined) this.#fail('<member> has two names', index);
      parent.name = text;
    } else if (kind === 'member') {
      if (frame.name === undefined || value === undefined) this.#fail('<member> needs a name and a value', index);
      setMember(parent.value as Struct, frame.name, value);
    } else if (kind === 'struct' || kind === 'array' || kind === 'param') {
      if (value !== undefined) this.#give(parent, value, index);
    } else if (kind === 'fault') {
      this.#document.fault ??= { value };
    } else if (kind === 'params') {
      this.#document.params = this.#document.params ? this.#fail('<params> is repeated', index) : (value as unknown[]);
    } else if (kind === 'methodName') {
      this.#document.methodName = trimSpace(text);
    }
  }

  #give(parent: Frame, value: unknown, index: number): void {
    const { kind } = parent;
    if (kind === 'data' || kind === 'array' || kind === 'params') (parent.value as unknown[]).push(value);
    else if (parent.value === undefined) parent.value = value;
    else this.#fail(`<${kind}> has two values`, index);
  }

  #scalar({ kind, text, index }: Frame, read: ReadScalar): unknown {
    const value = read(text, this.#options.timeZone);
    if (value !== undefined && !(value instanceof Unreadable)) return value;
    const isSecret = this.#steps().some((step) => isSecretName(String(step), this.#options.redact));
    const quoted = isSecret ? 'the text' : JSON.stringify(text.slice(0, MAX_QUOTED));
    return this.#fail(`${quoted} ${value?.problem ?? `is not a valid <${kind}>`}`, index);
  }

  #refuse(tag: string, index: number): never {
    const { kind, children } = this.#top;
    const found = `<${tag.slice(0, MAX_QUOTED)}>`;
    if (this.#depth === 0) this.#fail(`the root element is ${found}, not <${children[0]}>`, index);
    return this.#fail(kind === 'value' ? `${found} is no known type` : `<${kind}> cannot hold ${found}`, index);
  }

  #steps(): (string | number)[] {
    return this.#frames.slice(1, this.#depth + 1).flatMap<string | number>(({ kind, name, value }) => {
      if (kind === 'array') return (value as unknown[]).length;
      return name ?? [];
    });
  }

  #fail(problem: string, index: number): never {
    const steps = this.#steps();
    throw new Violation(steps.length > 0 ? `${problem}, in ${spellPath('result', steps)}` : problem, index);
  }
}
