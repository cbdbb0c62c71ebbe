import type { Awaitable } from '../common/awaitable.js';
import type { TransportResponse } from '../hydra/options/transport.js';
import { parseContentType } from '../service/content-type.js';
import type { StubRequest } from './request.js';

/** The HTTP side of an answer. */
export interface AnswerOptions {
  /** Default: 200, or 500 for a SOAP fault. */
  readonly status?: number | undefined;
  /** Default: only a Content-Type, which is XML's unless the body shows another. */
  readonly headers?: Readonly<Record<string, string | string[]>> | undefined;
}

/** What an answer is made for. */
export interface Occasion {
  readonly request: StubRequest;
  /** Fires when the attempt times out or is aborted. */
  readonly signal: AbortSignal;
  /** The folder of fixtures. */
  readonly fixtures: string;
}

/** What the helpers of `answer` give. */
export class PreparedAnswer {
  readonly #make: (occasion: Occasion) => Awaitable<TransportResponse>;

  /** @internal */
  constructor(make: (occasion: Occasion) => Awaitable<TransportResponse>) {
    this.#make = make;
  }

  /** @internal */
  make(occasion: Occasion): Awaitable<TransportResponse> {
    return this.#make(occasion);
  }
}

const SOAP_FAULT = /<([\w.-]+:|)Body(?:\s[^>]*)?>\s*<\1Fault(?:\s(?![^>]*xmlns=)|>)/;

/** Text is sent as UTF-8, and says so. Bytes are sent as they are, with no charset. */
export function respond(
  content: string | Uint8Array,
  request: StubRequest,
  options: AnswerOptions = {},
): TransportResponse {
  const body = Buffer.from(content);
  // Without its zero bytes, UTF-16 shows its markup too.
  const start = body.toString('latin1', 0, 65_536).replaceAll('\0', '');
  const { status = SOAP_FAULT.test(start) ? 500 : 200, headers = {} } = options;
  const hasType = Object.keys(headers).some((name) => name.toLowerCase() === 'content-type');
  if (hasType || body.length === 0) return { status, headers, body };
  const type = mediaTypeOf(start, request) + (typeof content === 'string' ? '; charset=utf-8' : '');
  return { status, headers: { 'content-type': type, ...headers }, body };
}

function mediaTypeOf(start: string, request: StubRequest): string {
  if (/^\s*[{[]/.test(start)) return 'application/json';
  if (/^\s*<(?:!doctype\s+)?html/i.test(start)) return 'text/html';
  const { essence } = parseContentType(request.headers['content-type']);
  return essence === 'application/soap+xml' ? essence : 'text/xml';
}
