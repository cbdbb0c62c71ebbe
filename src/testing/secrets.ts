import { scryptSync } from 'node:crypto';
import { ValidationError } from '../common/errors.js';
import { isListed, onceForEach, REDACTED, replaceParameters } from '../common/secrets.js';
import { KnownSecrets } from '../common/secrets-known.js';
import { judge, SECRET_RULE, type Secret, type SecretRule } from './secret-rule.js';
import { namesOf, type Place, type Rewrite, rewriteValues, textOf } from './xml/values.js';

/** What recordings and error messages hide, beside the usual secret names and those in `redact`. */
export interface SecrecyOptions {
  /** Values to hide wherever they stand, such as a password among XML-RPC parameters. Default: none. */
  readonly secrets?: readonly (string | undefined)[] | undefined;
  /** Names that look secret and are not, such as `NextPageToken`. Default: none. */
  readonly keep?: readonly string[] | undefined;
  /** Show XML-RPC strings that have no member name. List the passwords among them in `secrets`. Default: false. */
  readonly showParams?: boolean | undefined;
}

/** What to do with a value whose name says that it is secret. Only one in XML has a place. */
export type OnSecret = (value: string, secret: Secret, place?: Place) => ReturnType<Rewrite>;

/** How to treat the values of a text. */
export interface Treatment {
  /** Default: the project's. */
  readonly rule?: SecretRule | undefined;
  /** Default: it is hidden. */
  readonly onSecret?: OnSecret | undefined;
}

/** The parts of a signature, whose names look secret. They are public, and verification needs them. */
const PUBLIC = /^(?:BinarySecurityToken|SecurityTokenReference|Signature)$/;
const JSON_MEMBER = /("([^"\\]*(?:\\.[^"\\]*)*)"\s*:\s*)?(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(-?\d[\d.eE+-]*))/g;
const FORM = /^[\w%.*+~[\]-]+=[^\s<>"]*$/;
const HIDDEN = /^\[(?:redacted|ignored)\b/;
const HIDE: OnSecret = () => REDACTED;

/** Finds and hides the secrets in one hydra's messages. */
export class Secrets {
  /** The values that the user listed. */
  readonly listed: readonly string[];
  /** Those that the user listed, and those that replies have handed out. */
  readonly known = new KnownSecrets();
  readonly showParams: boolean;
  readonly #names: string[] = [];
  readonly #keep: readonly string[];
  readonly #fingerprints = new Map<string, string>();

  constructor({
    secrets = [],
    keep = [],
    showParams = false,
    redact,
  }: SecrecyOptions & { redact?: readonly string[] | undefined }) {
    for (const [path, list] of Object.entries({ secrets, keep })) {
      if (Array.isArray(list) && list.every((item) => typeof item === 'string' || (list === secrets && !item)))
        continue;
      throw new ValidationError('Expected an array of strings.', { path });
    }
    this.listed = secrets.map((secret) => secret || '');
    for (const secret of this.listed) this.known.add(secret);
    this.#keep = keep;
    this.showParams = showParams;
    this.addNames(redact);
  }

  /** The names from the `redact` options seen so far. */
  get names(): readonly string[] {
    return this.#names;
  }

  addNames(names: readonly string[] | undefined): void {
    if (Array.isArray(names)) this.#names.push(...names.filter((name) => !this.#names.includes(name)));
  }

  isKept(name: string): boolean {
    return isListed(name, this.#keep);
  }

  /** Whether a header, a field of a form or a query parameter is secret. */
  isSecretField(name: string, rule = SECRET_RULE): boolean {
    return !this.isKept(name) && rule.isSecretField(name, this.#names);
  }

  literals(text: string): string {
    return this.known.hide(text);
  }

  url(url: string, treatment: Treatment = {}): string {
    const queryAt = url.search(/\?|$/);
    const { rule = SECRET_RULE, onSecret = HIDE } = treatment;
    const path = replaceParameters(url.slice(0, queryAt), (name, value) =>
      rule.isSecretInPath(name, this.#names) ? textOf(onSecret(value, fieldNamed(name))) : undefined,
    );
    return this.literals(path + this.#form(url.slice(queryAt), treatment));
  }

  /**
   * A request's body without its secrets. An XML-RPC string with no name may be a password, so it is hidden too, or
   * replaced by a fingerprint that still tells one call from another.
   */
  request(text: string, unnamed: 'hide' | 'fingerprint', treatment: Treatment = {}): string {
    return this.rewrite(text, treatment, (value, place) => {
      const shown = this.literals(value);
      if (this.showParams || !isUnnamedString(place) || HIDDEN.test(shown)) return shown;
      return unnamed === 'hide' ? REDACTED : this.disguise(shown);
    });
  }

  /** Passes each value of XML, JSON or a form to one of two functions, by whether its name is secret. */
  rewrite(text: string, treatment: Treatment, onOther: (value: string, place: Place) => string): string {
    const { rule = SECRET_RULE, onSecret = HIDE } = treatment;
    const other = (value: string) => onOther(value, { levels: [] });
    if (/^\s*[{[]/.test(text)) return other(this.#json(text, treatment));
    if (FORM.test(text)) return other(this.#form(text, treatment));
    if (!text.includes('<')) return other(text);
    const judgeAt = this.#judge(rule);
    return rewriteValues(text, (value, place) => {
      const names = namesOf(place);
      const own = names.at(-1) ?? '';
      if (place.isLabel || (names[2] === 'Security' && names.some((name) => PUBLIC.test(name)))) return value;
      // The attributes of a secret element, such as its type, are not themselves secret.
      const section = names[0] === 'Envelope' ? names.slice(0, 2) : [];
      const judged = place.attribute === undefined || place.attribute === 'value' ? names : [...section, own];
      const secret = this.isKept(own) ? undefined : judgeAt(judged);
      if (secret) return onSecret(value, secret, place);
      if (own === 'CipherValue') return value;
      // Many services carry a second document inside a string.
      const isDocument = value !== text && /^\s*(?:<[?\w]|\{\s*")/.test(value);
      return onOther(isDocument ? this.rewrite(value, treatment, other) : value, place);
    });
  }

  /** Slow to compute, so that guessing at a password is slow too. */
  fingerprint(value: string): string {
    const fingerprint =
      this.#fingerprints.get(value) ?? scryptSync(value, 'soap-hydra recording', 5, { N: 2048 }).toString('hex');
    this.#fingerprints.set(value, fingerprint);
    return fingerprint;
  }

  /** A stand-in that is the same only for the same value. */
  disguise(value: string): string {
    return HIDDEN.test(value) ? value : `[redacted ${this.fingerprint(value)}]`;
  }

  #judge(rule: SecretRule): (names: readonly string[]) => Secret | undefined {
    const secrecy = onceForEach((name) => (this.isKept(name) ? undefined : rule.secrecyOf(name, this.#names)));
    return (names) => judge(names, secrecy);
  }

  #json(text: string, { rule = SECRET_RULE, onSecret = HIDE }: Treatment): string {
    const judgeAt = this.#judge(rule);
    return text.replace(JSON_MEMBER, (member, start = '', name?: string, string?: string, number?: string) => {
      const secret = name === undefined ? undefined : judgeAt([name]);
      if (!secret) return member;
      const hidden = textOf(onSecret(string ?? number ?? '', secret));
      return start + (number !== undefined && !Number.isNaN(Number(hidden)) ? hidden : `"${hidden}"`);
    });
  }

  #form(text: string, { rule, onSecret = HIDE }: Treatment): string {
    return text.replace(/[^?&]+/g, (pair) => {
      const [[name, value] = ['', '']] = new URLSearchParams(pair);
      if (value === '' || !this.isSecretField(name, rule)) return pair;
      return `${pair.split('=', 1)[0]}=${textOf(onSecret(value, fieldNamed(name)))}`;
    });
  }
}

function fieldNamed(name: string): Secret {
  return judge([name], () => 'all') as Secret;
}

function isUnnamedString({ levels, attribute }: Place): boolean {
  const isString = attribute === undefined && /^(?:string|value)$/.test(levels.at(-1)?.name ?? '');
  // In a multicall, each call's parameters are in a member named `params`.
  const member = levels.findLast(({ label }) => label !== undefined)?.label ?? 'params';
  return levels[0]?.name === 'methodCall' && isString && member === 'params';
}
