import { flatten } from '../../common/flatten.js';
import { localNameOf } from '../values/names.js';
import { escapeText } from './escape.js';

export const REDACTED = '[redacted]';

const SECRET_NAME =
  /pass(?:w(?:or)?d|wort|phrase|code)|^(?:pass|pwd?|pin|key)$|pwd|secret|token|(?:api|access|licen[cs]e|private|auth|user|session)[-_.]?key|session[-_.]?id|credential|authori[sz]ation$|authentication|nonce/i;
/**
 * CDATA, a comment or instruction, a tag, or text. Each may be cut short: broken replies are logged too. The
 * bound on a tag's parts keeps the search within its stack.
 */
const PIECES =
  /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<(\/?)([^\s<>/]+)(?:[^<>"']+|"[^"<]*"?|'[^'<]*'?){0,500000}>?|[^<]+|</g;
const ATTRIBUTE = /(?<=\s)([^\s=]+)(\s*=\s*)(?:"([^"]*)"?|'([^']*)'?)/g;
/** `name=value` as in a connection string or a query, and `"name": "value"` as in JSON. */
const PAIR_NAME = /(?<![\w.-])([\w.-]+)(?:=(?!["'])|"\s*:\s*)/g;
const PAIR_VALUE = /^(?:"(?:[^"\\]|\\.)*"?|[^\s;&,<>"'{}[\]]+)/;
const REFERENCE = /&(?:(lt|gt|quot|apos|amp)|#(\d{1,6}|x[\da-fA-F]{1,5}));/g;
const ESCAPED_TAG = /&(?:amp;)?(?:lt|#0*60|#x0*3c);/i;
const NAMED: Readonly<Record<string, string>> = { lt: '<', gt: '>', quot: '"', apos: "'", amp: '&' };
/** How many documents deep, each quoted in the one before, secrets are looked for. What is deeper is hidden whole. */
const MAX_QUOTING = 4;
const BLOCK_LENGTH = 64 * 1024;

/** Whether a name is one that usually holds a secret, or one of the user's own list. */
export function isSecretName(name: string, extraNames: readonly string[] = []): boolean {
  const localName = localNameOf(name).toLowerCase();
  return SECRET_NAME.test(localName) || extraNames.some((extra) => localNameOf(extra).toLowerCase() === localName);
}

/**
 * Hides the text in and below secret elements, secret attributes, and the `value` that follows a secret `name` or
 * `key` (XML-RPC members, property lists). The markup stays, and the text need not be well-formed.
 */
export function redactXml(xml: string, extraNames: readonly string[] = []): string {
  return redactDocument(xml, extraNames, 0);
}

/** As `redactXml`, for the short text of an error, in which a server may also quote JSON or a connection string. */
export function redactMessage(text: string, extraNames: readonly string[] = []): string {
  let result = redactXml(text, extraNames);
  for (const { 0: opening, 1: name = '', index } of [...result.matchAll(PAIR_NAME)].reverse()) {
    if (!isSecretName(name, extraNames)) continue;
    const valueAt = index + opening.length;
    result = result.slice(0, valueAt) + result.slice(valueAt).replace(PAIR_VALUE, REDACTED);
  }
  return result;
}

function redactDocument(xml: string, extraNames: readonly string[], quoting: number): string {
  if (quoting > MAX_QUOTING) return REDACTED;
  /** How many elements are open, counted from the secret one. */
  let secretDepth = 0;
  let openName = '';
  let valueIsSecret = false;

  const redactText = (text: string): string => {
    if (text.trim() === '') return text;
    if (secretDepth > 0) return REDACTED;
    if (/^(?:name|key)$/i.test(openName)) valueIsSecret = isSecretName(text.trim(), extraNames);
    return redactQuotedXml(text, extraNames, quoting + 1);
  };

  return replaceEach(xml, PIECES, ([piece, slash, name]) => {
    if (name === undefined) return piece.startsWith('<?') ? piece : redactText(piece);
    openName = slash ? '' : localNameOf(name);
    if (slash) {
      secretDepth = Math.max(0, secretDepth - 1);
      return piece;
    }
    const isSecret = secretDepth > 0 || isSecretName(name, extraNames) || (valueIsSecret && /^value$/i.test(openName));
    valueIsSecret = false;
    const tag = redactAttributes(piece, isSecret, extraNames);
    if (!piece.endsWith('/>') && (isSecret || tag.namesSecret)) secretDepth += 1;
    return tag.text;
  });
}

/** As `replace`, which would collect all the matches first and so take many times the memory of a large text. */
function replaceEach(text: string, pattern: RegExp, replacement: (match: RegExpExecArray) => string): string {
  const blocks: string[] = [];
  let block = '';
  let copied = 0;
  for (const match of text.matchAll(pattern)) {
    const replaced = replacement(match);
    if (replaced === match[0]) continue;
    block += text.slice(copied, match.index) + replaced;
    copied = match.index + match[0].length;
    if (block.length < BLOCK_LENGTH) continue;
    blocks.push(flatten(block));
    block = '';
  }
  return blocks.join('') + block + text.slice(copied);
}

function redactAttributes(
  tag: string,
  inSecret: boolean,
  extraNames: readonly string[],
): { text: string; namesSecret: boolean } {
  const namesSecret = [...tag.matchAll(ATTRIBUTE)].some(
    ([, name = '', , double, single]) =>
      /^(?:name|key)$/i.test(name) && isSecretName(double ?? single ?? '', extraNames),
  );
  const text = tag.replace(ATTRIBUTE, (attribute: string, name: string, equals: string) => {
    if (/^xmlns(?::|$)/.test(name)) return attribute;
    const isValue = (inSecret || namesSecret) && /^value$/i.test(name);
    return isValue || isSecretName(name, extraNames) ? `${name}${equals}"${REDACTED}"` : attribute;
  });
  return { text, namesSecret };
}

/** Many services carry a second document, escaped or in CDATA, inside a string. */
function redactQuotedXml(text: string, extraNames: readonly string[], quoting: number): string {
  const [opening = ''] = /^<!(?:\[CDATA\[|--)/.exec(text) ?? [];
  if (opening) {
    const [closing = ''] = /(?:\]\]>|-->)$/.exec(text.slice(-3)) ?? [];
    const inner = text.slice(opening.length, text.length - closing.length);
    return opening + redactDocument(inner, extraNames, quoting) + closing;
  }
  if (!ESCAPED_TAG.test(text)) return text;
  const unescaped = replaceEach(
    text,
    REFERENCE,
    ([, name = '', code]) => NAMED[name] ?? String.fromCodePoint(Number(`0${code}`)),
  );
  const redacted = redactDocument(unescaped, extraNames, quoting);
  return redacted === unescaped ? text : escapeText(redacted);
}
