import { isSecretName, REDACTED } from '../common/secrets.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import { redactXml, secretsInXml } from '../xml/write/redact.js';
import { replacePieces, spelledValue } from '../xml/write/redact-pieces.js';

const LOGS_IN = /log[-_.]?[io]n|sign[-_.]?[io]n|auth(?!or(?!i[sz]))/i;

/** Whether a method's result is likely to be a credential, which has no name to be known by. */
export function givesSecret(method: string, extraNames: readonly string[] | undefined): boolean {
  return LOGS_IN.test(method) || /session/i.test(method) || isSecretName(method, extraNames);
}

/** Hides every value, and leaves the method, the member names and the types. */
export function redactValues(xml: string): string {
  return replaceValues(xml, () => REDACTED);
}

/** A reply as a log may show it. */
export function redactReply(
  xml: string,
  method: string,
  extraNames: readonly string[] | undefined,
  known?: KnownSecrets,
): string {
  const isSecret = givesSecret(method, extraNames) && !xml.includes('<fault>');
  return isSecret ? redactValues(xml) : redactXml(xml, extraNames, known);
}

/** The credentials in a call. */
export function secretsInCall(xml: string, extraNames: readonly string[] | undefined): string[] {
  return [...secretsInXml(xml, extraNames), ...loginValues(xml)];
}

/** Every value that a call passes to a login, since any may be the password. */
export function loginValues(xml: string): string[] {
  const secrets: string[] = [];
  let method = '';
  let namesMethod = false;
  const noteName = (name: string, element: string): void => {
    if (element === 'methodName') method = name;
    // In a multicall each method is the value of a member.
    namesMethod = element === 'name' && name === 'methodName';
  };
  const noteValue = (source: string): string => {
    if (namesMethod) method = source;
    else if (LOGS_IN.test(method)) secrets.push(spelledValue(source));
    namesMethod = false;
    return source;
  };
  replaceValues(xml, noteValue, noteName);
  return secrets;
}

function replaceValues(
  xml: string,
  replace: (source: string) => string,
  onName?: (name: string, element: string) => void,
): string {
  let open = '';
  return replacePieces(xml, ({ kind, name, source }) => {
    if (kind !== 'text') open = kind === 'start' ? name : '';
    else if (open === 'name' || open === 'methodName') onName?.(source, open);
    else if (source.trim() !== '') return replace(source);
    return source;
  });
}
