import { isUint8Array } from 'node:util/types';
import type { Awaitable } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { encodeFields, type Fields } from './fields.js';
import { type HeaderSettings, hasHeader } from './headers.js';
import { type Message, snapshotBytes } from './message.js';
import { multipartMessage, type Parts } from './multipart.js';

/** Chunks of a body, such as a Node or web stream. */
export type BodyChunks = AsyncIterable<Uint8Array | string>;

/** The options that make a body. */
interface BodySettings {
  readonly body?: string | Uint8Array | Blob | BodyChunks | (() => Awaitable<BodyChunks>) | undefined;
  readonly json?: unknown;
  readonly form?: Fields | undefined;
  readonly multipart?: Parts | undefined;
}

const BYTES = 'application/octet-stream';

/**
 * The message for the body of a plain request as it is now, or for multipart the function that finishes it. A
 * `Content-Type` among the headers wins, except for multipart.
 */
export function bodyMessage(options: BodySettings, headers: HeaderSettings): Message | (() => Promise<Message>) {
  const [kind, other] = (['body', 'json', 'form', 'multipart'] as const).filter((key) => options[key] !== undefined);
  if (other) throw new ValidationError(`cannot be sent together with ${kind}; give only one`, { path: other });
  const { multipart } = options;
  if (multipart !== undefined) return multipartMessage(multipart);
  const [type, body] = encode(options);
  return { headers: hasHeader(headers, 'content-type') ? {} : { 'content-type': type }, body };
}

function encode({ body, json, form }: BodySettings): [type: string, body: Message['body']] {
  if (form !== undefined) return ['application/x-www-form-urlencoded', encodeFields(form, 'form')];
  if (json !== undefined) return ['application/json', stringify(json)];
  if (typeof body === 'string') return ['text/plain; charset=utf-8', body];
  if (isUint8Array(body)) return [BYTES, snapshotBytes(body)];
  if (body instanceof Blob) return [body.type || BYTES, { length: body.size, open: () => bytesOf(body.stream()) }];
  if (typeof body === 'function') return [BYTES, { open: () => bytesOf(body()) }];
  if (typeof body === 'object' && body !== null && Symbol.asyncIterator in body) {
    // A stream that fails while it waits in the queue would crash the process. Reading it reports the failure.
    (body as Partial<NodeJS.EventEmitter>).on?.('error', () => {});
    return [BYTES, { once: true, open: () => bytesOf(body) }];
  }
  throw new ValidationError('must be text, bytes or a stream; for an object use json or form', { path: 'body' });
}

function stringify(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch (cause) {
    throw new ValidationError(`cannot be written as JSON: ${messageOf(cause)}`, { path: 'json', cause });
  }
  if (text === undefined) throw new ValidationError('cannot be written as JSON', { path: 'json' });
  return text;
}

async function* bytesOf(chunks: Awaitable<BodyChunks>): AsyncIterable<Uint8Array> {
  for await (const chunk of await chunks) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
}
