import { scryptSync } from 'node:crypto';
import { ValidationError } from '../common/errors.js';
import { isSecretName as isSecretHeader, redactUrl } from '../common/secrets.js';
import { isSecretName, REDACTED } from '../xml/write/redact.js';
import { KnownSecrets } from './known-secrets.js';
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

/** What to do with a value whose name says that it is secret. `isOwn` is false if only an element around it does. */
export type OnSecret = (value: string, isOwn: boolean, place?: Place) => ReturnType<Rewrite>;

/** The parts of a signature, whose names look secret. They are public, and verification needs them. */
const PUBLIC = /^(?:BinarySecurityToken|SecurityTokenReference|Signature)$/;
const JSON_MEMBER = /("([^"\\]*(?:\\.[^"\\]*)*)"\s*:\s*)?(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(-?\d[\d.eE+-]*))/g;
const FORM = /^[\w%.*+~[\]-]+=[^\s<>"]*$/;
const HIDDEN = /^\[(?:redacted|ignored)\b/;

/** Finds and hides the secrets in one hydra's messages. */
export class Secrets {
  /** Those that the user listed, and those that replies have handed out. */
  readonly known = new KnownSecrets();
  readonly #names: string[] = [];
  readonly #keep: readonly string[];
  readonly #showParams: boolean;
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
    for (const secret of secrets) this.known.add(secret ?? '');
    this.#keep = keep.map((name) => name.toLowerCase());
    this.#showParams = showParams;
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
    return this.#keep.includes(name.toLowerCase());
  }

  /** Whether a header, a field of a form or a query parameter is secret. */
  isSecretField(name: string): boolean {
    return !this.isKept(name) && (isSecretHeader(name, this.#names) || isSecretName(name, this.#names));
  }

  literals(text: string): string {
    return this.known.hide(text);
  }

  url(url: string): string {
    const queryAt = url.search(/\?|$/);
    const query = this.#form(url.slice(queryAt), () => REDACTED);
    return this.literals(redactUrl(url.slice(0, queryAt), this.#names) + query);
  }

  /**
   * A request's body without its secrets. An XML-RPC string with no name may be a password, so it is hidden too, or
   * replaced by a fingerprint that still tells one call from another.
   */
  request(text: string, unnamed: 'hide' | 'fingerprint', onSecret?: OnSecret): string {
    const hide: OnSecret = (value, _, place) =>
      unnamed === 'fingerprint' && place && this.#mayBeRecordKey(place)
        ? this.#fingerprint(this.literals(value))
        : REDACTED;
    return this.rewrite(text, onSecret ?? hide, (value, place) => {
      const shown = this.literals(value);
      if (this.#showParams || !isUnnamedString(place) || HIDDEN.test(shown)) return shown;
      return unnamed === 'hide' ? REDACTED : this.#fingerprint(shown);
    });
  }

  /** Passes each value of XML, JSON or a form to one of two functions, by whether its name is secret. */
  rewrite(text: string, onSecret: OnSecret, onOther: (value: string, place: Place) => string): string {
    const inText = (value: string) => textOf(onSecret(value, true));
    const other = (value: string) => onOther(value, { levels: [] });
    if (/^\s*[{[]/.test(text)) return other(this.#json(text, inText));
    if (FORM.test(text)) return other(this.#form(text, inText));
    if (!text.includes('<')) return other(text);
    return rewriteValues(text, (value, place) => {
      const names = namesOf(place);
      const own = names.at(-1) ?? '';
      if (place.isLabel || (names[2] === 'Security' && names.some((name) => PUBLIC.test(name)))) return value;
      // The attributes of a secret element, such as its type, are not themselves secret.
      const judged = place.attribute === undefined || place.attribute === 'value' ? names : [own];
      if (!this.isKept(own) && judged.some((name) => this.#isSecret(name))) {
        return onSecret(value, this.#isSecret(own), place);
      }
      // Many services carry a second document inside a string.
      const isDocument = value !== text && /^\s*(?:<[?\w]|\{\s*")/.test(value);
      return onOther(isDocument ? this.rewrite(value, onSecret, other) : value, place);
    });
  }

  #isSecret(name: string): boolean {
    return !this.isKept(name) && isSecretName(name, this.#names);
  }

  /** A `Key` outside the Header and all secret elements. If it counted for nothing, one record would replay as another. */
  #mayBeRecordKey(place: Place): boolean {
    const names = namesOf(place);
    const isListed = this.#names.some((name) => /^key$/i.test(name));
    return (
      !isListed &&
      /^key$/i.test(names.pop() ?? '') &&
      names[1] !== 'Header' &&
      !names.some((name) => this.#isSecret(name))
    );
  }

  #json(text: string, hide: (value: string) => string): string {
    return text.replace(JSON_MEMBER, (member, start = '', name?: string, string?: string, number?: string) => {
      if (name === undefined || !this.#isSecret(name)) return member;
      const hidden = hide(string ?? number ?? '');
      return start + (number !== undefined && !Number.isNaN(Number(hidden)) ? hidden : `"${hidden}"`);
    });
  }

  #form(text: string, hide: (value: string) => string): string {
    return text.replace(/[^?&]+/g, (pair) => {
      const [[name, value] = ['', '']] = new URLSearchParams(pair);
      return value !== '' && this.isSecretField(name) ? `${pair.split('=', 1)[0]}=${hide(value)}` : pair;
    });
  }

  /** Slow to compute, so that guessing at a password is slow too. */
  #fingerprint(value: string): string {
    if (HIDDEN.test(value)) return value;
    let fingerprint = this.#fingerprints.get(value);
    if (fingerprint === undefined) {
      fingerprint = `[redacted ${scryptSync(value, 'soap-hydra recording', 5, { N: 2048 }).toString('hex')}]`;
      this.#fingerprints.set(value, fingerprint);
    }
    return fingerprint;
  }
}

function isUnnamedString({ levels, attribute }: Place): boolean {
  const isString = attribute === undefined && /^(?:string|value)$/.test(levels.at(-1)?.name ?? '');
  // In a multicall, each call's parameters are in a member named `params`.
  const member = levels.findLast(({ label }) => label !== undefined)?.label ?? 'params';
  return levels[0]?.name === 'methodCall' && isString && member === 'params';
}
