import { REDACTED } from '../../common/secrets.js';
import { credentialsIn, isHarmless, MIN_TRACKED, SentSecrets } from '../../common/secrets-sent.js';
import { givesSecret, loginValues } from '../../xmlrpc/redact.js';
import type { StubRequest } from '../request.js';
import type { Secret } from '../secret-rule.js';
import type { OnSecret, Secrets } from '../secrets.js';
import { type Place, rewriteValues } from '../xml/values.js';
import { type Form, StandIns, spell } from './stand-ins.js';

const MIN_UNNAMED_TOKEN = 8;
const MULTICALL_METHOD = /<name>methodName<\/name><value><string>([^<]*)/g;

type Request = Pick<StubRequest, 'operation' | 'url' | 'headers' | 'text'>;

/** Hides the secrets in the reply to one request: its own, and those of the request that it repeats. */
export class ReplySecrets {
  readonly #secrets: Secrets;
  readonly #standIns: StandIns;
  readonly #origin: string;
  readonly #sent: SentSecrets;
  readonly #signsIn: boolean;
  #count = 0;

  /** `origin` is the same for this reply in every run, and for no other reply. */
  constructor(secrets: Secrets, request: Request, standIns = new StandIns(), origin = '') {
    this.#secrets = secrets;
    this.#standIns = standIns;
    this.#origin = origin;
    const inMulticall = Array.from(request.text.matchAll(MULTICALL_METHOD), ([, method = '']) => method);
    const methods = [request.operation ?? '', ...inMulticall];
    this.#signsIn = methods.some((method) => givesSecret(method, secrets.names) && !secrets.isKept(method));
    this.#sent = new SentSecrets(sentIn(request, secrets));
  }

  literals(text: string): string {
    return this.#sent.hide(this.#secrets.literals(text));
  }

  /** What a reply hands out is also hidden in later requests, which on replay will carry its stand-in. */
  body(text: string): string {
    if (this.#signsIn) for (const token of unnamedTokens(text)) this.#handOut(token, '', 'text');
    const onSecret: OnSecret = (value, secret, place) => {
      if (isPlain(value, secret)) return value;
      const form = formOf(value, place);
      const isHandedOut = secret.isOwn || secret.kind === 'key';
      const standIn = isHandedOut ? this.#handOut(value.trim(), secret.name, form, secret.isOwn) : spell(form);
      return standIn === REDACTED ? REDACTED : { value: standIn, note: REDACTED };
    };
    // The first pass only learns, since a secret may be repeated before the place that names it.
    this.#secrets.rewrite(text, { onSecret }, (value) => value);
    return this.#secrets.rewrite(text, { onSecret }, (value) => this.literals(value));
  }

  #handOut(value: string, name: string, form: Form, hidesRepeats = true): string {
    this.#count += 1;
    const standIn = this.#standIns.assign(value, name, form, `${this.#origin} ${this.#count}`);
    if (hidesRepeats && value.length >= MIN_TRACKED) this.#secrets.known.add(value, standIn);
    return standIn;
  }
}

function sentIn({ url, headers, text }: Request, secrets: Secrets): string[] {
  const sent = secrets.showParams ? [] : loginValues(text);
  const onSecret: OnSecret = (value, secret) => {
    if (secret.isOwn && !isPlain(value, secret)) sent.push(value);
    return value;
  };
  secrets.rewrite(text, { onSecret }, (value) => value);
  const fields = [...Object.entries(headers), ...new URL(url).searchParams];
  return sent.concat(
    fields.flatMap(([name, value]) => (secrets.isSecretField(name) ? credentialsIn(name, value) : [])),
  );
}

/** What may be the token in the reply to a login: its only value, or the XML-RPC strings that have no name. */
function unnamedTokens(text: string): string[] {
  const values: { value: string; isUnnamed: boolean }[] = [];
  rewriteValues(text, (value, { levels, attribute, isLabel }) => {
    const [section, name = ''] = [levels[1]?.name, levels.at(-1)?.name];
    if ((section === 'params' || section === 'Body') && attribute === undefined && !isLabel && name !== 'CipherValue') {
      const isUnnamed = section === 'params' && levels.every(({ label }) => label === undefined);
      if (/^(?:string|value)$/.test(name) || section === 'Body') values.push({ value, isUnnamed });
    }
    return value;
  });
  return values
    .filter(({ isUnnamed }) => isUnnamed || values.length === 1)
    .map(({ value }) => value.trim())
    .filter((value) => value.length >= MIN_UNNAMED_TOKEN && !isHarmless(value));
}

/** A boolean or a date, which a mapping must still be able to read, or the number of a record, as in `ShipmentKey`. */
function isPlain(value: string, { kind, name }: Secret): boolean {
  return isHarmless(value) || (kind === 'key' && /.key$/i.test(name) && /^\d{1,9}$/.test(value));
}

function formOf(value: string, place: Place | undefined): Form {
  if (place?.attribute !== undefined) return 'text';
  if (place?.levels.at(-1)?.name === 'base64') return 'base64';
  return /^\s*-?\d+(?:\.\d+)?\s*$/.test(value) ? 'number' : 'text';
}
