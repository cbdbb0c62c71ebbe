import { readBoolean } from '../../xml/values/values.js';
import { REDACTED } from '../../xml/write/redact.js';
import { readIso8601 } from '../../xmlrpc/dates.js';
import { givesSecret } from '../../xmlrpc/redact.js';
import { KnownSecrets } from '../known-secrets.js';
import type { StubRequest } from '../request.js';
import type { Secrets } from '../secrets.js';
import { type Place, rewriteValues } from '../xml/values.js';

/** A shorter value is too likely to stand somewhere else by chance. */
const MIN_TRACKED = 4;
const MIN_UNNAMED_TOKEN = 8;
const MULTICALL_METHOD = /<name>methodName<\/name><value><string>([^<]*)/g;

/** Hides the secrets in the reply to one request: its own, and those of the request that it repeats. */
export class ReplySecrets {
  readonly #secrets: Secrets;
  readonly #sent = new KnownSecrets();
  readonly #signsIn: boolean;

  constructor(secrets: Secrets, request: Pick<StubRequest, 'operation' | 'url' | 'headers' | 'text'>) {
    this.#secrets = secrets;
    const inMulticall = Array.from(request.text.matchAll(MULTICALL_METHOD), ([, method = '']) => method);
    const methods = [request.operation ?? '', ...inMulticall];
    this.#signsIn = methods.some((method) => givesSecret(method, secrets.names) && !secrets.isKept(method));
    const note = (value: string, isOwn = true): string => {
      if (isOwn && value.length >= MIN_TRACKED && !isHarmless(value)) this.#sent.add(value);
      return value;
    };
    secrets.rewrite(request.text, note, (value) => value);
    for (const [name, value] of [...Object.entries(request.headers), ...new URL(request.url).searchParams]) {
      if (secrets.isSecretField(name)) for (const credential of credentialsIn(value)) note(credential);
    }
  }

  literals(text: string): string {
    return this.#sent.hide(this.#secrets.literals(text));
  }

  /** What a reply hands out is also hidden in later requests, which on replay will carry its stand-in. */
  body(text: string): string {
    if (this.#signsIn) for (const token of unnamedTokens(text)) this.#secrets.known.add(token);
    const hideNamed = (value: string, isOwn: boolean, place?: Place) => {
      if (isHarmless(value)) return value;
      const standIn = standInFor(value, place);
      if (isOwn && value.trim().length >= MIN_TRACKED) this.#secrets.known.add(value.trim(), standIn);
      return standIn === REDACTED ? REDACTED : { value: standIn, note: REDACTED };
    };
    // The first pass only learns, since a secret may be repeated before the place that names it.
    this.#secrets.rewrite(text, hideNamed, (value) => value);
    return this.#secrets.rewrite(text, hideNamed, (value) => this.literals(value));
  }
}

/** What may be the token in the reply to a login: its only value, or the XML-RPC strings that have no name. */
function unnamedTokens(text: string): string[] {
  const values: { value: string; isUnnamed: boolean }[] = [];
  rewriteValues(text, (value, { levels, attribute, isLabel }) => {
    const section = levels[1]?.name;
    if ((section === 'params' || section === 'Body') && attribute === undefined && !isLabel) {
      const isUnnamed = section === 'params' && levels.every(({ label }) => label === undefined);
      if (/^(?:string|value)$/.test(levels.at(-1)?.name ?? '') || section === 'Body') values.push({ value, isUnnamed });
    }
    return value;
  });
  return values
    .filter(({ isUnnamed }) => isUnnamed || values.length === 1)
    .map(({ value }) => value.trim())
    .filter((value) => value.length >= MIN_UNNAMED_TOKEN && !isHarmless(value));
}

/** Such as the value of `PasswordExpired` or `TokenExpiry`, which a mapping must still be able to read. */
function isHarmless(value: string): boolean {
  return readBoolean(value) !== undefined || (/\d[-:]\d/.test(value) && readIso8601(value, undefined) !== undefined);
}

/** Of the same type as the secret, so that the reply still maps. */
function standInFor(value: string, place: Place | undefined): string {
  if (place?.attribute !== undefined) return REDACTED;
  if (place?.levels.at(-1)?.name === 'base64') return Buffer.from(REDACTED).toString('base64');
  return /^\s*-?\d+(?:\.\d+)?\s*$/.test(value) ? '0' : REDACTED;
}

function credentialsIn(header: string): string[] {
  const [, scheme, token] = /^(basic|bearer) +(\S+)$/i.exec(header) ?? [];
  if (token === undefined) return [header];
  const password = Buffer.from(token, 'base64')
    .toString()
    .replace(/^[^:]*:/, '');
  return scheme?.toLowerCase() === 'basic' ? [token, password] : [token];
}
