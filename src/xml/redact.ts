import { localNameOf } from './names.js';

export const REDACTED = '[redacted]';

const SECRET_NAME =
  /pass(?:w(?:or)?d|wort|phrase|code)|^(?:pass|pwd?|pin|key)$|pwd|secret|token|(?:api|access|licen[cs]e|private|auth|user|session)[-_.]?key|session[-_.]?id|credential|authori[sz]ation$|authentication|nonce/i;
/** CDATA, a comment or instruction, a tag, or text. Each may be cut short: broken replies are logged too. */
const PIECES =
  /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<(\/?)([^\s<>/]+)(?:[^<>"']+|"[^"<]*"?|'[^'<]*'?)*>?|[^<]+|</g;
const ATTRIBUTE = /(?<=\s)([^\s=]+)(\s*=\s*)(?:"([^"]*)"?|'([^']*)'?)/g;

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
  /** How many elements are open, counted from the secret one. */
  let secretDepth = 0;
  let openName = '';
  let valueIsSecret = false;

  const redactText = (text: string): string => {
    if (text.trim() === '') return text;
    if (secretDepth > 0) return REDACTED;
    if (/^(?:name|key)$/i.test(openName)) valueIsSecret = isSecretName(text.trim(), extraNames);
    return redactQuotedXml(text, extraNames);
  };

  return xml.replace(PIECES, (piece: string, slash?: string, name?: string) => {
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
function redactQuotedXml(text: string, extraNames: readonly string[]): string {
  const [opening = ''] = /^<!(?:\[CDATA\[|--)/.exec(text) ?? [];
  if (opening) {
    const [closing = ''] = /(?:\]\]>|-->)$/.exec(text.slice(-3)) ?? [];
    const inner = text.slice(opening.length, text.length - closing.length);
    // Without its `!`, a nested opening cannot make this recurse without end.
    const plain = inner.replaceAll('<!', '<');
    const redacted = redactXml(plain, extraNames);
    return redacted === plain ? text : opening + redacted + closing;
  }
  if (!text.includes('&lt;')) return text;
  const unescaped = text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&quot;', '"');
  const redacted = redactXml(unescaped, extraNames);
  return redacted === unescaped ? text : redacted.replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
