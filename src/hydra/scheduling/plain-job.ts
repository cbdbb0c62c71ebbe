import { type Awaitable, andThen } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { refuseSlips } from '../../common/option-names.js';
import { bodyMessage } from '../messages/body.js';
import { encodeFields, type Fields } from '../messages/fields.js';
import { isToken } from '../messages/headers.js';
import { isStreamed, type Message } from '../messages/message.js';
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
  readonly options: RequestOptions;
  readonly #body: Message | (() => Promise<Message>);
  #message = NO_MESSAGE;

  /** It takes all that it needs from the options at once. */
  constructor(
    url: string | URL,
    options: HttpRequestOptions,
    readonly effective: RequestOptions,
  ) {
    refuseSlips(options, OPTION_NAMES);
    const { body, json, form, multipart, query } = options;
    const hasBody = body !== undefined || json !== undefined || form !== undefined || multipart !== undefined;
    const method = options.method ?? (hasBody ? 'POST' : 'GET');
    if (!isToken(method) || method.toUpperCase() === 'CONNECT') {
      throw new ValidationError('must be an HTTP method other than CONNECT', { path: 'method' });
    }
    this.method = method.toUpperCase();
    this.url = query === undefined ? String(url) : withQuery(String(url), query);
    this.operation = options.operation;
    this.foreign = options.foreign;
    this.options = { ...options };
    this.#body = hasBody ? bodyMessage(options, effective) : NO_MESSAGE;
  }

  prepare(): Awaitable<void> {
    if (this.#message !== NO_MESSAGE) return;
    return andThen(typeof this.#body === 'function' ? this.#body() : this.#body, (message) => {
      this.#message = message;
    });
  }

  identity(): string | undefined {
    const { headers, body = '' } = this.#message;
    if (isStreamed(body)) return undefined;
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
