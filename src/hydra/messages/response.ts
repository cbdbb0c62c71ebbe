import { ParseError, type ReceivedResponse } from '../../common/errors.js';
import packages from '../../common/packages.cjs';
import { redactHeaders, redactUrl } from '../../common/secrets.js';
import { type ResponseHeaders, valuesOf } from './headers.js';

/** Where a call's time went, in milliseconds. */
export interface Timings {
  /** Waiting in the queue, over all attempts. */
  readonly queued: number;
  /** Opening connections in the last attempt. 0 when one was reused. */
  readonly connect: number;
  /** From the start of the last attempt to the response's headers. */
  readonly firstByte: number;
  /** From the call to the end of the response, queue and retries included. */
  readonly total: number;
}

/** What a response is made of. */
export type ResponseParts = Pick<
  HydraResponse,
  'url' | 'status' | 'headers' | 'body' | 'timings' | 'attempts' | 'cached'
>;

/** A complete HTTP response, of any status. */
export class HydraResponse implements ReceivedResponse {
  /** The address that answered, after any redirects. */
  readonly url: string;
  /** The HTTP status. */
  readonly status: number;
  /** Header names are in lower case. A repeated header is an array. */
  readonly headers: ResponseHeaders;
  /** The decompressed body. */
  readonly body: Buffer;
  /** Where the time went. */
  readonly timings: Timings;
  /** How many attempts were made: 1 without retries, 0 from the cache. */
  readonly attempts: number;
  /** Whether it came from the cache. */
  readonly cached: boolean;
  readonly #redact: readonly string[] | undefined;

  /** @internal */
  constructor(parts: ResponseParts, redact?: readonly string[]) {
    this.url = parts.url;
    this.status = parts.status;
    this.headers = parts.headers;
    this.body = parts.body;
    this.timings = parts.timings;
    this.attempts = parts.attempts;
    this.cached = parts.cached;
    this.#redact = redact;
  }

  /** Whether the status is 2xx. */
  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /**
   * The body as text. Bytes that do not fit the encoding give a `ParseError`.
   * @param encoding Default: what the byte order mark says, then the `Content-Type` charset, then UTF-8.
   */
  text(encoding?: string): string {
    const charset = /;\s*charset\s*=\s*["']?([^\s"';]+)/i.exec(valuesOf(this.headers['content-type'])[0] ?? '')?.[1];
    const label = encoding ?? markedEncoding(this.body) ?? charset ?? 'utf-8';
    try {
      return decode(this.body, label);
    } catch (cause) {
      const message = `The response cannot be read as ${label}. Pass its real encoding to text(), or read body.`;
      throw new ParseError(message, { response: this, cause });
    }
  }

  /** The body as JSON. Anything else gives a `ParseError`. */
  json(): unknown {
    const text = this.text();
    try {
      return JSON.parse(text);
    } catch {
      const type = this.headers['content-type'] ?? 'no content type';
      throw new ParseError(`The response (HTTP ${this.status}, ${type}) is not JSON. See text().`, { response: this });
    }
  }

  /** What printing and `JSON.stringify` show: no body, cookie or credential. */
  toJSON(): object {
    const { status, timings, attempts, cached } = this;
    const url = redactUrl(this.url, this.#redact);
    const headers = redactHeaders(this.headers, this.#redact);
    return { url, status, headers, bytes: this.body.length, timings, attempts, cached };
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }
}

/** The encoding that a byte order mark names. */
export function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

function decode(bytes: Buffer, label: string): string {
  const decoder = new TextDecoder(label, { fatal: true });
  if (decoder.encoding !== 'windows-1252') return decoder.decode(bytes);
  // Node 20 decodes windows-1252 as Latin-1, which loses the euro sign and the curly quotes.
  const text = packages.iconv().decode(bytes, 'windows-1252');
  if (text.includes('\ufffd')) throw new RangeError('A byte has no meaning in windows-1252');
  return text;
}
