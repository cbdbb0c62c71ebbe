import { isSecretName, isValueOf, onceForEach, REDACTED, secrecyOf } from '../../common/secrets.js';
import type { KnownSecrets } from '../../common/secrets-known.js';
import { localNameOf } from '../values/names.js';
import { escapeText } from './escape.js';
import { labelOf, type Piece, replaceAttributes, replacePieces, spelledValue } from './redact-pieces.js';

/** `name=value` as in a connection string or a query, `"name": "value"` as in JSON, and a quoted HTTP credential. */
const PAIR_NAME = /(?<![\w.-])([\w.-]+)(?:=(?!["'])|"\s*:\s*|: *(?:Basic|Bearer|Negotiate|NTLM) +)/g;
const PAIR_VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"?|\[redacted\]|[^\s;&,<>"'{}[\]]+/y;
const ESCAPED_TAG = /&(?:amp;)?(?:lt|#0*60|#x0*3c);/i;
/** How many documents deep, each quoted in the one before, secrets are looked for. What is deeper is hidden whole. */
const MAX_QUOTING = 4;
/** Inside a secret element, a shorter value under a plain name is more likely a user's name or a setting. */
const MIN_NESTED_SECRET = 16;

/** What becomes of a document's values, which are given as they are spelled. */
interface Treatment {
  secrecyOf(name: string): ReturnType<typeof secrecyOf>;
  /** `isOwn` is false if only an element further out says that the value is secret. */
  secret(source: string, isOwn: boolean): string;
  other(source: string): string;
}

/**
 * Hides the text in and below secret elements, secret attributes, the `value` that follows a secret `name` or `key`
 * (XML-RPC members, property lists), and the `known` values. The markup stays, and the text need not be well-formed.
 */
export function redactXml(xml: string, names?: readonly string[], known?: KnownSecrets): string {
  return hide(xml, judgeOf(names), known);
}

/** Hides only the `known` values, and only in text and attributes, since a password may be an element's name too. */
export function hideInXml(xml: string, known: KnownSecrets): string {
  return hide(xml, () => undefined, known);
}

/** The credentials in a document. */
export function secretsInXml(xml: string, names: readonly string[] | undefined): string[] {
  const secrets: string[] = [];
  const secret = (source: string, isOwn: boolean): string => {
    const value = spelledValue(source).trim();
    if (isOwn || (value.length >= MIN_NESTED_SECRET && !/\s/.test(value))) secrets.push(value);
    return source;
  };
  treat(xml, { secrecyOf: judgeOf(names), secret, other: (source) => source }, 0);
  return secrets;
}

/** As `redactXml`, for the text of an error, in which a server may also quote JSON, a header or a connection string. */
export function redactMessage(message: string, names?: readonly string[]): string {
  const text = redactXml(message, names);
  let hidden = '';
  let copied = 0;
  for (const { 0: opening, 1: name = '', index } of text.matchAll(PAIR_NAME)) {
    PAIR_VALUE.lastIndex = index + opening.length;
    if (index < copied || !isSecretName(name, names) || !PAIR_VALUE.test(text)) continue;
    hidden += text.slice(copied, index + opening.length) + REDACTED;
    copied = PAIR_VALUE.lastIndex;
  }
  return hidden + text.slice(copied);
}

function hide(xml: string, secrecyOf: Treatment['secrecyOf'], known: KnownSecrets | undefined): string {
  const other = (source: string): string => {
    if (!known) return source;
    const value = spelledValue(source);
    const hidden = known.hide(value);
    if (hidden === value) return source;
    return source === value ? hidden : escapeText(hidden);
  };
  return treat(known?.hideTagLike(xml) ?? xml, { secrecyOf, secret: () => REDACTED, other }, 0);
}

function judgeOf(names: readonly string[] | undefined): Treatment['secrecyOf'] {
  return onceForEach((name) => secrecyOf(localNameOf(name), names));
}

function treat(xml: string, treatment: Treatment, quoting: number): string {
  if (quoting > MAX_QUOTING) return REDACTED;
  let depth = 0;
  /** The depth of the outermost open element in which all is secret. */
  let secretFrom = Number.POSITIVE_INFINITY;
  /** The innermost open element whose own value is secret. */
  let holder: { readonly name: string; readonly depth: number } | undefined;
  let openName = '';
  /** The text of a `name` or `key` that has just ended. */
  let label: string | undefined;

  const treatText = (source: string): string => {
    if (source.trim() === '') return source;
    const isLabel = /^(?:name|key)$/i.test(openName);
    if (isLabel) label = source.trim();
    const isOwn = holder?.depth === depth;
    if (isOwn || depth >= secretFrom) return treatment.secret(source, isOwn);
    return treatQuoted(source, treatment, quoting + 1);
  };

  const treatTag = ({ kind, name, source }: Piece): string => {
    const ownLabel = (/^value$/i.test(name) ? label : undefined) ?? labelOf(source);
    const secrecy = [treatment.secrecyOf(name), ownLabel && treatment.secrecyOf(ownLabel)];
    const isOwn = secrecy.some(Boolean) || (holder?.depth === depth && isValueOf(holder.name, name));
    const isWithin = depth >= secretFrom;
    label = undefined;
    openName = kind === 'start' ? name : '';
    if (kind === 'start') {
      depth += 1;
      if (isOwn) holder = { name, depth };
      if (secrecy.includes('all')) secretFrom = Math.min(secretFrom, depth);
    }
    return replaceAttributes(source, (attribute, value) => {
      if (treatment.secrecyOf(attribute)) return treatment.secret(value, true);
      return (isOwn || isWithin) && /^value$/i.test(attribute)
        ? treatment.secret(value, isOwn)
        : treatment.other(value);
    });
  };

  return replacePieces(xml, (piece) => {
    if (piece.name === '') return piece.source.startsWith('<?') ? piece.source : treatText(piece.source);
    if (piece.kind !== 'end') return treatTag(piece);
    if (holder?.depth === depth) holder = undefined;
    if (secretFrom === depth) secretFrom = Number.POSITIVE_INFINITY;
    depth -= 1;
    openName = '';
    return piece.source;
  });
}

/** Many services carry a second document, escaped or in CDATA, inside a string. */
function treatQuoted(source: string, treatment: Treatment, quoting: number): string {
  const [opening = ''] = /^<!(?:\[CDATA\[|--)/.exec(source) ?? [];
  if (opening) {
    const [closing = ''] = /(?:\]\]>|-->)$/.exec(source.slice(-3)) ?? [];
    return opening + treat(source.slice(opening.length, source.length - closing.length), treatment, quoting) + closing;
  }
  if (!ESCAPED_TAG.test(source)) return treatment.other(source);
  const document = spelledValue(source);
  const treated = treat(document, treatment, quoting);
  return treatment.other(treated === document ? source : escapeText(treated));
}
