import { hasRedaction, isListed, REDACTED } from '../../common/secrets.js';
import { KnownSecrets } from '../../common/secrets-known.js';
import { credentialsIn } from '../../common/secrets-sent.js';
import type { StubRequest } from '../request.js';
import type { Secret } from '../secret-rule.js';
import type { OnSecret, Secrets } from '../secrets.js';
import { namesOf } from '../xml/values.js';
import type { Mark, Recording } from './model.js';
import type { StandIns } from './stand-ins.js';

/** All that one request hides under one name. */
export interface Hidden {
  readonly name: string;
  readonly kind: Secret['kind'];
  readonly values: string[];
}

/** They are new for each request or connection, whoever asks for whatever. */
const FLEETING_NAME = /nonce|^(?:created|expires|cookie)$/i;
const HANDSHAKE = /^(?:digest|negotiate|ntlm) /i;

/** Tells requests apart by the values that their recordings hide. */
export class HiddenValues {
  constructor(
    private readonly secrets: Secrets,
    private readonly standIns: StandIns,
    private readonly ignores: (name: string) => boolean,
  ) {}

  in({ url, headers }: Pick<StubRequest, 'url' | 'headers'>, text: string): Hidden[] {
    const { secrets } = this;
    const found = new Map<string, Hidden>();
    const texts = [url, text];
    const note = (sent: string, name: string, kind: Secret['kind']): void => {
      if (FLEETING_NAME.test(name) || this.ignores(name)) return;
      const value = secrets.listed.includes(sent) ? REDACTED : sent;
      const group = `${kind === 'credential'} ${name}`;
      if (!found.get(group)?.values.push(value)) found.set(group, { name, kind, values: [value] });
    };
    const onSecret: OnSecret = (value, { name, kind }, place) => {
      const names = place ? namesOf(place) : [];
      // A key in a URL, a form or JSON is as likely to be an API's, and so is one that `redact` lists.
      const mayBeCredential = (!place && /key$/i.test(name)) || names.some((each) => isListed(each, secrets.names));
      if (!names.some(this.ignores)) note(value, name, kind === 'key' && mayBeCredential ? 'token' : kind);
      return value;
    };
    secrets.url(url, { onSecret });
    secrets.rewrite(text, { onSecret }, (value) => value);
    for (const [name, value] of Object.entries(headers)) {
      if (!secrets.isSecretField(name) || HANDSHAKE.test(value)) continue;
      const credentials = credentialsIn(name, value);
      texts.push(...credentials);
      if (!credentials.some((part) => secrets.listed.includes(part))) note(credentials[0] ?? '', name, 'credential');
    }
    // A listed value is known by its place in the list, which is the same on every machine.
    const places = secrets.listed.map((secret) => texts.some((each) => holds(each, secret)));
    note(places.join(), 'secrets', 'credential');
    return [...found.values()];
  }

  mark({ name, values }: Hidden): Mark {
    const asReplayed = values.map((value) => this.standIns.of(value)?.standIn ?? value);
    return { name, fingerprints: [...new Set([values, asReplayed].map((each) => this.#fingerprint(each)))] };
  }

  /** The same in every run, even for a token that a reply hands out anew each time. It does not hold the values. */
  originOf({ values }: Hidden): string {
    return this.#fingerprint(values.map((value) => this.standIns.of(value)?.origin ?? value));
  }

  /** A recording's marks, and those of the values that it shows because `redact` has grown since. */
  marksOf({ request: { url, text }, marks }: Recording): Mark[] {
    const isShown = ({ kind, values }: Hidden) => kind !== 'credential' && !values.some(hasRedaction);
    return [
      ...marks,
      ...this.in({ url, headers: {} }, text)
        .filter(isShown)
        .map((each) => this.mark(each)),
    ];
  }

  /** Whether a value is the one that was marked. `undefined` if none of its name was. */
  fits({ name, values }: Hidden, marks: readonly Mark[]): boolean | undefined {
    return marks.find((mark) => mark.name === name)?.fingerprints.includes(this.#fingerprint(values));
  }

  #fingerprint(values: readonly string[]): string {
    return this.secrets.fingerprint(values.join('\n'));
  }
}

/** Text that is equal only for the same values. It holds them, and so stays in memory. */
export function identityOf(hidden: readonly Hidden[]): string {
  return JSON.stringify(hidden.map(({ name, values }) => [name, values]));
}

function holds(text: string, secret: string): boolean {
  const known = new KnownSecrets();
  known.add(secret);
  return known.hide(text) !== text;
}
