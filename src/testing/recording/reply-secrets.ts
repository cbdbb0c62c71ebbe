import { REDACTED } from '../../xml/redact.js';
import { readBoolean } from '../../xml/values.js';
import { readIso8601 } from '../../xmlrpc/dates.js';
import { givesSecret } from '../../xmlrpc/redact.js';
import { KnownSecrets } from '../known-secrets.js';
import type { StubRequest } from '../request.js';
import type { Secrets } from '../secrets.js';
import { namesOf, type Place, rewriteValues } from '../xml/values.js';

/** A shorter value is too likely to stand somewhere else by chance. */
const MIN_TRACKED = 4;
const MIN_UNNAMED_TOKEN = 8;

/** Hides the secrets in the reply to one request: its own, and those of the request that it repeats. */
export class ReplySecrets {
  readonly #secrets: Secrets;
  readonly #sent = new KnownSecrets();
  readonly #operation: string;

  constructor(secrets: Secrets, request: Pick<StubRequest, 'operation' | 'url' | 'headers' | 'text'>) {
    this.#secrets = secrets;
    this.#operation = request.operation ?? '';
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
    const token = this.#unnamedToken(text);
    if (token !== undefined) this.#secrets.known.add(token);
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

  /** The only value in the reply to a login. */
  #unnamedToken(text: string): string | undefined {
    if (!givesSecret(this.#operation, this.#secrets.names) || this.#secrets.isKept(this.#operation)) return undefined;
    const values: string[] = [];
    rewriteValues(text, (value, place) => {
      const names = namesOf(place);
      const isResult = names[1] === 'params' || names[1] === 'Body';
      if (isResult && place.attribute === undefined && !place.isLabel) values.push(value.trim());
      return value;
    });
    const [only = ''] = values;
    return values.length === 1 && only.length >= MIN_UNNAMED_TOKEN && !isHarmless(only) ? only : undefined;
  }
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
