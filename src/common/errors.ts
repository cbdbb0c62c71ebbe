import { messageOf } from './logging.js';
import { type RedactText, sentSecrets } from './secrets-sent.js';

/** A request as it was handed to the network, before HTTP authentication and cookies were added. */
export interface SentRequest {
  readonly method: string;
  /** The address, without a user name or password. */
  readonly url: string;
  /** Header names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** Absent when there was no body, or it was streamed. */
  readonly body?: string | Uint8Array | undefined;
  /** The SOAP operation, XML-RPC method or label that statistics group this request under. */
  readonly operation?: string | undefined;
}

/** What a server answered. */
export interface ReceivedResponse {
  readonly status: number;
  /** Header names are in lower case. A repeated header is an array. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** The decompressed body. Empty when it was streamed. */
  readonly body: Uint8Array;
}

/** One request and its response, as far as they exist. */
export interface Exchange {
  readonly request?: SentRequest | undefined;
  readonly response?: ReceivedResponse | undefined;
}

/** What every error may be given. */
export interface ServiceErrorOptions extends Exchange {
  /** The error that led to this one. Default: none. */
  readonly cause?: unknown;
}

/** The base of every error that this package throws. */
export class ServiceError extends Error {
  override readonly name: string = 'ServiceError';
  /** The request that failed. It is not enumerable, so printing or logging the error never shows it. */
  declare readonly request: SentRequest | undefined;
  /** The response to it, where one came. Not enumerable either. */
  declare readonly response: ReceivedResponse | undefined;

  constructor(message: string, options: ServiceErrorOptions = {}) {
    const { cause } = options;
    super(withoutEchoes(message, options), cause === undefined || echoes(cause, options) ? undefined : { cause });
    setExchange(this, options);
  }

  /** The name, the message and the other fields as plain data, without secrets, `request`, `response` and `cause`. */
  toJSON(): Record<string, unknown> {
    return jsonOf(this, {});
  }
}

/** The server answered with an error status, and with no fault to explain it. */
export class HttpError extends ServiceError {
  override readonly name: string = 'HttpError';
  /** The HTTP status. */
  readonly status: number;

  constructor(message: string, options: ServiceErrorOptions & { readonly response: ReceivedResponse }) {
    super(message, options);
    this.status = options.response.status;
  }
}

/** No complete response arrived: the connection failed or broke, or the caller aborted. */
export class TransportError extends ServiceError {
  override readonly name: string = 'TransportError';
  /** The system's code, such as `ECONNREFUSED`, or `ABORTED` when the caller's signal fired. */
  readonly code: string;

  constructor(message: string, options: ServiceErrorOptions & { readonly code: string }) {
    super(message, options);
    this.code = options.code;
  }
}

/** The server did not connect or answer in time. Its `code` is `ETIMEDOUT`. */
export class TimeoutError extends TransportError {
  override readonly name: string = 'TimeoutError';

  constructor(message: string, options: ServiceErrorOptions = {}) {
    super(message, { ...options, code: 'ETIMEDOUT' });
  }
}

/** The bytes are not the document that was expected. */
export class ParseError extends ServiceError {
  override readonly name: string = 'ParseError';
  /** The line of the mistake, from 1, where it has one place. */
  readonly line: number | undefined;
  /** The column of the mistake, from 1, where it has one place. */
  readonly column: number | undefined;

  constructor(
    message: string,
    options: ServiceErrorOptions & { readonly line?: number | undefined; readonly column?: number | undefined } = {},
  ) {
    super(message, options);
    this.line = options.line;
    this.column = options.column;
  }
}

/** Where a value could not be mapped. */
export interface MappingDetails {
  /** The entity field, such as `lines[2].price`. */
  readonly field?: string | undefined;
  /** The path that was read. */
  readonly path?: string | undefined;
  /** The text that was found there. */
  readonly text?: string | undefined;
}

/** The reply is sound, but does not hold what the mapping asks for. */
export class MappingError extends ServiceError {
  override readonly name: string = 'MappingError';
  /** The entity field, such as `lines[2].price`. Absent outside an entity. */
  readonly field: string | undefined;
  /** The path that was read. */
  readonly path: string | undefined;
  /** The text that was found there, if any. */
  readonly text: string | undefined;

  constructor(message: string, options: ServiceErrorOptions & MappingDetails = {}) {
    super(message, options);
    this.field = options.field;
    this.path = options.path;
    this.text = options.text && withoutEchoes(options.text, options);
  }
}

/** An argument or option cannot be used. Nothing was sent. Subclasses may throw it from their own checks. */
export class ValidationError extends ServiceError {
  override readonly name: string = 'ValidationError';
  /** Where the bad value is, such as `CreateOrder.Lines[2].Price`. It also opens the message. */
  readonly path: string | undefined;

  constructor(message: string, options: ServiceErrorOptions & { readonly path?: string | undefined } = {}) {
    super(options.path ? `${options.path}: ${message}` : message, options);
    this.path = options.path;
  }
}

/** A reply is past one of the configurable limits. */
export class LimitError extends ServiceError {
  override readonly name: string = 'LimitError';
  /** The name of the option that sets the limit, such as `maxDepth`. */
  readonly limit: string;

  constructor(message: string, options: ServiceErrorOptions & { readonly limit: string }) {
    super(message, options);
    this.limit = options.limit;
  }
}

/** A reply cannot be trusted, or a request would have exposed a secret. */
export class SecurityError extends ServiceError {
  override readonly name: string = 'SecurityError';
}

/** Gives an error from a layer that knows no HTTP the exchange that it belongs to. Other values pass unchanged. */
export function withExchange<Thrown>(error: Thrown, exchange: Exchange): Thrown {
  if (error instanceof ServiceError && error.request === undefined) {
    setExchange(error, { request: exchange.request, response: error.response ?? exchange.response });
    for (const field of ['stack', 'message', 'text']) {
      const text: unknown = Reflect.get(error, field);
      if (typeof text === 'string') Reflect.set(error, field, withoutEchoes(text, error));
    }
  }
  return error;
}

/** An error's enumerable fields, with `fields` laid over them. */
export function jsonOf(error: ServiceError, fields: object, redact?: RedactText): Record<string, unknown> {
  const sent = sentSecrets(error.request);
  const others = sent.hideIn({ ...error, name: undefined, cause: undefined, ...fields }, redact) as object;
  const known = Object.entries(others).filter(([, value]) => value !== undefined);
  return { name: error.name, message: sent.hide(error.message), ...Object.fromEntries(known) };
}

/** Text that quotes a reply, without the credentials of the request that the reply repeats. */
function withoutEchoes(text: string, { request, response }: Exchange): string {
  return request && response && typeof text === 'string' ? sentSecrets(request).hideInMessage(text) : text;
}

function echoes(cause: unknown, exchange: Exchange): boolean {
  const message = messageOf(cause);
  return withoutEchoes(message, exchange) !== message;
}

function setExchange(error: ServiceError, { request, response }: Exchange): void {
  Object.defineProperties(error, {
    request: { value: request, configurable: true },
    response: { value: response, configurable: true },
  });
}
