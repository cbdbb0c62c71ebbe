import type { Awaitable } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';
import { refuseSlips } from '../common/option-names.js';
import { bodyMessage } from './body.js';
import { encodeFields } from './fields.js';
import { isFields } from './merge.js';
import { isToken } from './messages/headers.js';
import type { Job, Message } from './messages/job.js';
import type { HydraResponse } from './messages/response.js';
import type { RequestOptions } from './options/options.js';
import { REQUEST_OPTION_NAMES } from './options/validate.js';
import { targetOf } from './target.js';

/** A value in a query or form. A `Date` is written in ISO 8601, and `null` as empty text. */
export type FieldValue = string | number | bigint | boolean | Date | null | undefined;

/** Named values. An array repeats its name, and `undefined` is left out. */
export type Fields = URLSearchParams | Readonly<Record<string, FieldValue | readonly FieldValue[]>>;

/** A file in a multipart body: read from `path` while it is sent, or given as `data`. */
export type FilePart = ({ readonly path: string | URL } | { readonly data: string | Uint8Array }) & {
  /** Default: the last part of `path`, or else the field's name. */
  readonly filename?: string | undefined;
  /** Default: `application/octet-stream`. */
  readonly contentType?: string | undefined;
};

/** A value in a multipart body. */
export type PartValue = FieldValue | FilePart | Blob | Uint8Array;

/** Chunks of a body, such as a Node or web stream. */
export type BodyChunks = AsyncIterable<Uint8Array | string>;

/** The settings of one plain HTTP request. Give at most one of `body`, `json`, `form` and `multipart`. */
export interface HttpRequestOptions extends RequestOptions {
  /** Default: `GET`, or `POST` when there is a body. */
  readonly method?: string | undefined;
  /** Parameters to add to the URL's own. Default: none. */
  readonly query?: Fields | undefined;
  /**
   * Text, bytes or a stream. A stream is sent only once; give a function that opens it, so that it can be sent again
   * for a retry, a redirect or authentication. Default: none.
   */
  readonly body?: string | Uint8Array | Blob | BodyChunks | (() => BodyChunks) | undefined;
  /** A value to send as `application/json`. Default: none. */
  readonly json?: unknown;
  /** Fields to send as `application/x-www-form-urlencoded`. Default: none. */
  readonly form?: Fields | undefined;
  /** Fields and files to send as `multipart/form-data`. Default: none. */
  readonly multipart?: FormData | Readonly<Record<string, PartValue | readonly PartValue[]>> | undefined;
  /** The label that statistics group the request under. Default: none. */
  readonly operation?: string | undefined;
  /**
   * For an address that a document named, rather than the user: it gets no `auth`, cookies or client certificate.
   * @internal
   */
  readonly foreign?: boolean | undefined;
}

const OPTION_NAMES = new Set([
  ...REQUEST_OPTION_NAMES,
  'method',
  'query',
  'body',
  'json',
  'form',
  'multipart',
  'operation',
]);
const NO_MESSAGE: Message = { headers: {} };

/** A plain HTTP request as a job. */
export class PlainJob implements Job<HydraResponse> {
  readonly plain = true;
  readonly method: string;
  readonly url: string;
  readonly operation: string | undefined;
  readonly foreign: boolean | undefined;
  readonly #hasBody: boolean;
  #message = NO_MESSAGE;

  /** `defaults` are the hydra's options, whose `Content-Type` wins over the body's own. */
  constructor(
    url: string | URL,
    readonly options: HttpRequestOptions,
    private readonly defaults: RequestOptions,
  ) {
    if (!isFields(options as unknown)) throw new ValidationError('must be a plain object', { path: 'options' });
    refuseSlips(options, OPTION_NAMES);
    const { body, json, form, multipart, query } = options;
    this.#hasBody = body !== undefined || json !== undefined || form !== undefined || multipart !== undefined;
    const method = options.method ?? (this.#hasBody ? 'POST' : 'GET');
    if (!isToken(method) || method.toUpperCase() === 'CONNECT') {
      throw new ValidationError('must be an HTTP method other than CONNECT', { path: 'method' });
    }
    this.method = method.toUpperCase();
    this.url = query === undefined ? String(url) : withQuery(String(url), query);
    this.operation = options.operation;
    this.foreign = options.foreign;
  }

  prepare(): Awaitable<void> {
    if (!this.#hasBody || this.#message !== NO_MESSAGE) return;
    const built = bodyMessage(this.options, this.defaults);
    const keep = (message: Message) => {
      this.#message = message;
    };
    return built instanceof Promise ? built.then(keep) : keep(built);
  }

  identity(): string | undefined {
    const { headers, body = '' } = this.#message;
    if (typeof body !== 'string' && !(body instanceof Uint8Array)) return undefined;
    return `${headers['content-type']}\n${Buffer.from(body).toString('base64')}`;
  }

  message(): Message {
    return this.#message;
  }

  read(response: HydraResponse): HydraResponse {
    return response;
  }
}

function withQuery(url: string, query: Fields): string {
  targetOf(url);
  const parsed = new URL(url);
  // Not every server reads a plus sign in a query as a space.
  const added = encodeFields(query, 'query').replaceAll('+', '%20');
  if (added) parsed.search = parsed.search ? `${parsed.search}&${added}` : added;
  return parsed.href;
}
