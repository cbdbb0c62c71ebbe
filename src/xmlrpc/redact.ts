import { isSecretName, REDACTED, redactXml } from '../xml/write/redact.js';

/** A comment, a name with its tags, another tag, or the text and CDATA of a value. */
const PIECES = /<!--[\s\S]*?-->|<(name|methodName)>[^<]*<\/\1>|<(?!!\[)[^>]*>|(<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|[^<]+)/g;
const SIGNS_IN = /log[-_.]?[io]n|sign[-_.]?[io]n|auth(?!or(?!i[sz]))|session/i;

/** Whether a method's result is likely to be a credential, which has no name to be known by. */
export function givesSecret(method: string, extraNames: readonly string[] | undefined): boolean {
  return SIGNS_IN.test(method) || isSecretName(method, extraNames);
}

/** Hides every value, and leaves the method, the member names and the types. */
export function redactValues(xml: string): string {
  return xml.replace(PIECES, (piece, _name, text?: string) => (text?.trim() ? REDACTED : piece));
}

/** A reply as a log may show it. */
export function redactReply(xml: string, method: string, extraNames: readonly string[] | undefined): string {
  return givesSecret(method, extraNames) && !xml.includes('<fault>') ? redactValues(xml) : redactXml(xml, extraNames);
}
