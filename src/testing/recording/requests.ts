import { createHash } from 'node:crypto';
import { unescape as unescapeUrl } from 'node:querystring';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readIso8601 } from '../../xmlrpc/dates.js';
import { type StubRequest, unlessMalformed } from '../request.js';
import type { Secrets, Treatment } from '../secrets.js';
import { normalizeElement } from '../xml/normalize.js';
import { namesOf, type Place, rewriteValues } from '../xml/values.js';
import type { RecordedRequest } from './model.js';
import { toBody } from './text.js';

const IGNORED = '[ignored]';
/** In a SOAP Header these are about the message. In the Body, a MessageId is what the call asks for. */
const VOLATILE_IN_HEADER =
  /nonce|time_?stamp|^(?:created|expires|security|signature)$|(?:message|msg|request|correlation|trace)[-_]?id$/i;
const CLOCK_NAME = /time_?stamp$/i;
const RECENT = 5 * 60_000;

/** Decides what of a request counts when it is matched with a recording. */
export class RequestRules {
  readonly #secrets: Secrets;
  readonly #ignore: readonly string[];
  readonly #treatment: Treatment | undefined;

  constructor(secrets: Secrets, ignore: readonly string[], treatment?: Treatment) {
    this.#treatment = treatment;
    this.#secrets = secrets;
    this.#ignore = ignore.map((name) => name.toLowerCase());
  }

  /** The request as it is stored. */
  record(request: StubRequest): RecordedRequest {
    const { method, url, operation, action, body, headers, plain } = request;
    const { attachments } = plain;
    const isBinary =
      request.attachments.length + attachments.length === 0 && 'bytes' in toBody(body, headers['content-type']);
    const shown = attachments.filter((part) => !this.#isSecretField(part.headers?.['content-disposition']));
    const digests = (isBinary ? [body] : shown.map(({ bytes }) => bytes)).map(sha256);
    const partNumbers = new Map(attachments.map(({ id }, index) => [`cid:${id}`, `cid:${index + 1}`]));
    const text = rewriteValues(isBinary ? '' : plain.text, (value, place) => {
      if (value.startsWith('cid:')) return partNumbers.get(unescapeUrl(value)) ?? value;
      return CLOCK_NAME.test(namesOf(place).at(-1) ?? '') && isNow(value) ? IGNORED : value;
    });
    const masked = this.#mask({ method, url, operation, action: action || undefined, text, digests });
    // What was sent encrypted must not be saved in the clear.
    return plain.text === request.text ? masked : { ...masked, text: '', digests: [sha256(this.keyOf(masked))] };
  }

  /** Equal for requests that match. Stored ones pass the rules again, since `ignore` and `redact` may have grown. */
  keyOf(stored: RecordedRequest): string {
    const { method, url, action = '', text, digests } = this.#mask(stored);
    const root = unlessMalformed(() => parseXml(text).elements()[0]);
    const content = root ? normalizeElement(root, isSecurityHeader) : text;
    return [`${method} ${url}`, `action ${action}`, content, ...digests.map((digest) => `binary ${digest}`)].join('\n');
  }

  /** Whether the `ignore` option has this name. */
  ignores(name: string): boolean {
    return this.#ignore.includes(name.toLowerCase());
  }

  #mask(request: RecordedRequest): RecordedRequest {
    const text = rewriteValues(request.text, (value, place) => (this.#isVolatile(place) ? IGNORED : value));
    const url = request.url.replace(/(?<=[?&])([^=&]+)=[^&]*/g, (pair, name: string) => {
      return this.ignores(name) || /^(?:nonce|timestamp)$/i.test(name) ? `${name}=${IGNORED}` : pair;
    });
    return {
      ...request,
      url: this.#secrets.url(url, this.#treatment),
      text: this.#secrets.request(text, 'fingerprint', this.#treatment),
    };
  }

  #isVolatile(place: Place): boolean {
    if (place.isLabel) return false;
    const names = namesOf(place);
    if (names.some((name) => this.ignores(name))) return true;
    if (names[0] !== 'Envelope') return false;
    // A signer gives an Id to the Body and to each header block that it signs.
    if (place.attribute === 'Id' && place.levels.length === (names[1] === 'Header' ? 3 : 2)) return true;
    return names[1] === 'Header' && names.some((name) => VOLATILE_IN_HEADER.test(name) && !this.#secrets.isKept(name));
  }

  #isSecretField(disposition = ''): boolean {
    return this.#secrets.isSecretField(/;\s*name="([^"]*)"/.exec(disposition)?.[1] ?? '', this.#treatment?.rule);
  }
}

/** The step of HTTP authentication that a request is at. NTLM has two, which its message type tells apart. */
export function authStepOf({ headers }: StubRequest): string | undefined {
  const [, scheme, token = ''] =
    /^(basic|bearer|digest|negotiate|ntlm) +(\S+)/i.exec(headers.authorization ?? '') ?? [];
  const step = scheme?.toLowerCase();
  return step === 'ntlm' ? `ntlm-${Buffer.from(token, 'base64')[8]}` : step;
}

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Its shape depends on the keys and tokens in use, which are not the same on every machine. */
function isSecurityHeader({ name, parent }: XmlElement): boolean {
  return name.localName === 'Security' && parent?.name.localName === 'Header';
}

/** Whether a value is the present time: as a date, or in seconds or milliseconds since 1970. */
function isNow(text: string): boolean {
  const times = [Number(text), Number(text) * 1000, Number(readIso8601(text, undefined))];
  return times.some((time) => Math.abs(time - Date.now()) < RECENT);
}
