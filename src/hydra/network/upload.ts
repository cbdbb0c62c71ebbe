import { AsyncResource } from 'node:async_hooks';
import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { messageOf } from '../../common/logging.js';
import { type Subject, transportError } from '../messages/failures.js';
import { headerLines } from '../messages/headers.js';
import { isStreamed, type StreamedBody } from '../messages/message.js';
import type { WireRequest } from '../messages/wire.js';

/** A request's headers and body as undici takes them. */
export function contentOf(
  request: WireRequest,
  call: Subject,
): { headers: string[]; body: Dispatcher.DispatchOptions['body'] } {
  const { body } = request;
  if (!isStreamed(body)) return { headers: headerLines(request, undefined), body };
  // Undici takes any async iterable, though its types name only streams.
  return { headers: headerLines(request, body.length), body: upload(body, call) as Readable };
}

/** Undici reads the body when the socket is ready, which may be in the async context of an earlier call. */
function upload(body: StreamedBody, call: Subject): AsyncIterable<Uint8Array> {
  async function* read(): AsyncGenerator<Uint8Array, undefined> {
    try {
      yield* body.open();
    } catch (cause) {
      throw transportError(call, 'BAD_BODY', `its body could not be read: ${messageOf(cause)}`, cause);
    }
  }
  const chunks = read();
  const next = AsyncResource.bind(() => chunks.next());
  return { [Symbol.asyncIterator]: () => ({ next, return: () => chunks.return(undefined) }) };
}
