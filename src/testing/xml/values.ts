import { localNameOf } from '../../xml/values/names.js';
import { escapeAttribute, escapeText } from '../../xml/write/escape.js';
import { labelOf, type Piece, replaceAttributes, spelledValue } from '../../xml/write/redact-pieces.js';
import { isBlank, tokenize } from './tokens.js';

const NAMES_A_VALUE = /^(?:name|key)$/i;

/** An element around a value. */
export interface Level {
  /** Its local name. */
  readonly name: string;
  /** The name that the data gives it: an XML-RPC member's, or the key of an entry in a property list. */
  readonly label: string | undefined;
}

/** Where a value stands. */
export interface Place {
  /** Outermost first. */
  readonly levels: readonly Level[];
  /** The attribute's local name, if the value is one's. */
  readonly attribute?: string | undefined;
  /** Whether the value is itself a label. */
  readonly isLabel?: boolean | undefined;
}

/** Gives a value's replacement, and maybe a note. That is an instruction, since `verify()` drops comments unread. */
export type Rewrite = (value: string, place: Place) => string | { readonly value: string; readonly note: string };

/** Changes values in text that need not be well-formed. What `rewrite` leaves alone keeps its spelling. */
export function rewriteValues(xml: string, rewrite: Rewrite): string {
  const tokens = tokenize(xml);
  const labels = labelsIn(tokens);
  const levels: Level[] = [];
  const rewriteToken = (token: Piece): string => {
    const { kind, source } = token;
    if (kind === 'end') levels.pop();
    if (kind === 'start' || kind === 'empty') {
      levels.push({ name: token.name, label: labels.get(token) ?? labelOf(source) });
      const tag = rewriteAttributes(source, levels, rewrite);
      if (kind === 'empty') levels.pop();
      return tag;
    }
    if (source.startsWith('<!--') && source.endsWith('-->')) {
      return `<!--${textOf(rewrite(source.slice(4, -3), { levels: [] }))}-->`;
    }
    if (kind !== 'text' || isBlank(source)) return source;
    const value = spelledValue(source);
    const changed = rewrite(value, { levels, isLabel: labels.has(token) });
    if (typeof changed !== 'string') return `${escapeText(changed.value)}<?note ${changed.note}?>`;
    return changed === value ? source : escapeText(changed);
  };
  return tokens.map(rewriteToken).join('');
}

/** The names that a value goes by, from the outermost to its own. */
export function namesOf({ levels, attribute }: Place): string[] {
  const names = levels.flatMap(({ name, label }) => (label === undefined ? [name] : [name, label]));
  // An XML-RPC type, or a `value` attribute, says nothing of what the value is.
  if (levels.at(-2)?.name === 'value' && levels[0]?.name.startsWith('method')) names.pop();
  return attribute === undefined || attribute === 'value' ? names : [...names, attribute];
}

function rewriteAttributes(tag: string, levels: readonly Level[], rewrite: Rewrite): string {
  return replaceAttributes(tag, (name, source) => {
    const value = spelledValue(source);
    const isLabel = NAMES_A_VALUE.test(name) && /\svalue\s*=/i.test(tag);
    const changed = rewrite(value, { levels, attribute: localNameOf(name), isLabel });
    return changed === value ? source : escapeAttribute(textOf(changed));
  });
}

/** For each `<name>` or `<key>` beside a `<value>`: its text, under the text's token and under the value's. */
function labelsIn(tokens: readonly Piece[]): Map<Piece, string> {
  const labels = new Map<Piece, string>();
  const open: { text?: Piece | undefined; value?: Piece | undefined }[] = [];
  tokens.forEach((token, index) => {
    if (token.kind === 'end') open.pop();
    if (token.kind !== 'start' && token.kind !== 'empty') return;
    const pair = open.at(-1) ?? {};
    const { name } = token;
    if (NAMES_A_VALUE.test(name) && tokens[index + 1]?.kind === 'text') pair.text = tokens[index + 1];
    else if (name.toLowerCase() === 'value') pair.value = token;
    if (pair.text && pair.value) {
      const label = spelledValue(pair.text.source).trim();
      labels.set(pair.text, label).set(pair.value, label);
      pair.text = pair.value = undefined;
    }
    if (token.kind === 'start') open.push({});
  });
  return labels;
}

export function textOf(changed: ReturnType<Rewrite>): string {
  return typeof changed === 'string' ? changed : changed.value;
}
