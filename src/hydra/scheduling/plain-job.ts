import type { Awaitable } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { refuseSlips } from '../../common/option-names.js';
import { bodyMessage } from '../messages/body.js';
import { encodeFields, type Fields, isFields } from '../messages/fields.js';
import { isToken } from '../messages/headers.js';
import type { Message } from '../messages/message.js';
import type { HydraResponse } from '../messages/response.js';
import { targetOf } from '../messages/target.js';
import type { RequestOptions } from '../options/options.js';
import type { HttpRequestOptions } from '../options/request.js';
import { REQUEST_OPTION_NAMES } from '../options/validate.js';
import type { Job } from './job.js';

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
