import { isSecretName, REDACTED } from '../common/secrets.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import { redactXml, secretsInXml } from '../xml/write/redact.js';
import { replacePieces, spelledValue } from '../xml/write/redact-pieces.js';

const SIGNS_IN = /log[-_.]?[io]n|sign[-_.]?[io]n|auth(?!or(?!i[sz]))|session/i;

/** Whether a method's name says that it takes or gives credentials. */
export function signsIn(method: string): boolean {
  return SIGNS_IN.test(method);
}

/** Whether a method's result is likely to be a credential, which has no name to be known by. */
export function givesSecret(method: string, extraNames: readonly string[] | undefined): boolean {
  return signsIn(method) || isSecretName(method, extraNames);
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

/** The credentials in a call: its secret members, and every value of a login, since any may be the password. */
export function secretsInCall(xml: string, extraNames: readonly string[] | undefined): string[] {
  const secrets = secretsInXml(xml, extraNames);
  let method = '';
  let namesMethod = false;
  const noteName = (name: string, element: string): void => {
    if (element === 'methodName') method = name;
    // In a multicall each method is the value of a member.
    namesMethod = element === 'name' && name === 'methodName';
  };
  const noteValue = (source: string): string => {
    if (namesMethod) method = source;
    else if (signsIn(method)) secrets.push(spelledValue(source));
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
