import type { Dispatcher } from 'undici';
import { warnOnce } from '../../common/logging.js';
import { isRepeatable } from '../messages/message.js';
import { readWhole } from '../messages/read-whole.js';
import { type BodySource, NO_BYTES, type WireRequest, type WireResponse } from '../messages/wire.js';
import type { HttpDispatcher } from '../options/http.js';
import { networkError } from './explain.js';
import type { Sender } from './sender.js';
import { contentOf } from './upload.js';

const NOT_PASSED_ON = ['tls', 'proxy', 'socketPath', 'lookup', 'localAddress'] as const;
/** A dispatcher does not say when it writes a request, but with these codes it cannot have. */
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT|UND_MOCK_|UNABLE_TO)|CERT/;

/** Sends one request through the user's dispatcher. Its `request` is the same in every version of undici. */
export async function dispatchWith(
  dispatcher: HttpDispatcher,
  request: WireRequest,
  sender: Sender,
): Promise<WireResponse> {
  const { call, options, sent } = sender;
  if (sender.reason) throw sender.reason;
  for (const name of NOT_PASSED_ON) {
    if (!options[name]) continue;
    warnOnce(dispatcher, name, options.logger, `The ${name} option has no effect beside a dispatcher. Set it there.`);
  }
  const { method, target } = request;
  const { headers, body } = contentOf(request, call);
  const controller = new AbortController();
  const settings = { origin: target.origin, path: target.path, method, headers, body, signal: controller.signal };
  const limits = { headersTimeout: 0, bodyTimeout: 0, reset: options.keepAlive === false || undefined };
  let answer: Dispatcher.ResponseData;
  sender.sent = true;
  try {
    answer = await sender.race((dispatcher as Dispatcher).request({ ...settings, ...limits }));
  } catch (error) {
    controller.abort(error);
    const unsent = NEVER_CONNECTED.test(Object(error).code ?? '');
    if (unsent && isRepeatable(request.body)) sender.sent = sent;
    throw networkError(sender, Object(error), unsent ? 'connecting' : 'sent');
  }
  sender.headAt = performance.now();
  const head = { url: target.url, status: answer.statusCode, headers: answer.headers };
  const chunks = answer.body.on('error', () => {})[Symbol.asyncIterator]();
  const source: BodySource = {
    read: () =>
      chunks.next().then(
        ({ value }) => value,
        (error) => Promise.reject(networkError(sender, error, 'receiving')),
      ),
    cancel: (reason) => void answer.body.destroy(reason),
  };
  if (sender.streams(head.status, head.headers)) return { ...head, body: NO_BYTES, source };
  return { ...head, body: await readWhole(source, sender) };
}
