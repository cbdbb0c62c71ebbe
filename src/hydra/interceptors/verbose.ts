import { inspect } from 'node:util';
import { asBuffer } from '../../common/bytes.js';
import type { SentRequest } from '../../common/errors.js';
import { type Logger, log, messageOf } from '../../common/logging.js';
import { isSecretName, REDACTED, redactHeaders, redactUrl } from '../../common/secrets.js';
import { noteSentHeaders, sentSecrets } from '../../common/secrets-sent.js';
import type { Subject } from '../messages/failures.js';
import { type ResponseHeaders, valuesOf } from '../messages/headers.js';
import { isStreamed, type Message } from '../messages/message.js';
import type { Reader } from '../messages/read-whole.js';
import type { Send, WireRequest, WireResponse } from '../messages/wire.js';
import type { RequestOptions } from '../options/options.js';
import { decompressed } from './decompress.js';

interface Logged extends Reader {
  readonly call: Subject & { readonly plain: boolean; readonly attempts: number };
  readonly options: Pick<RequestOptions, 'verbose' | 'logger' | 'redact'>;
}

const LARGEST_SHOWN = 64 * 1024;

function print(message: string, fields: object): void {
  process.stderr.write(`${message} ${inspect(fields, { depth: 8 })}\n`);
}

const STANDARD_ERROR: Logger = { debug: print, warn: print };

let lastExchange = 0;

/**
 * Notes the credentials of each request, so that errors and logs hide them where a reply repeats them. With `verbose`
 * it logs each request and response, paired by the number `exchange`.
 */
export function logExchanges<Attempt extends Logged>(next: Send<Attempt>): Send<Attempt> {
  return (request, attempt) => {
    const { call, options } = attempt;
    noteSentHeaders(call.request as SentRequest, request.headers, options.redact);
    return options.verbose ? logged(request, attempt, next) : next(request, attempt);
  };
}

async function logged<Attempt extends Logged>(request: WireRequest, attempt: Attempt, next: Send<Attempt>) {
  const { logger = STANDARD_ERROR, redact } = attempt.options;
  const exchange = ++lastExchange;
  const url = redactUrl(request.target.url, redact);
  log(logger, 'debug', `> ${request.method} ${url}`, {
    exchange,
    attempt: attempt.call.attempts,
    headers: redactHeaders(request.headers, redact),
    body: show(request.body, request.headers, attempt),
  });
  const started = performance.now();
  const elapsed = () => Math.round(performance.now() - started);
  let response: WireResponse;
  try {
    response = await next(request, attempt);
  } catch (error) {
    log(logger, 'debug', `< no response from ${url}`, { exchange, milliseconds: elapsed(), error: messageOf(error) });
    throw error;
  }
  const { status, headers, source } = response;
  const milliseconds = elapsed();
  const body = source ? '[stream]' : show(await readable(response, attempt), headers, attempt);
  const shown = sentSecrets(attempt.call.request).hideIn({ headers: redactHeaders(headers, redact), body });
  log(logger, 'debug', `< ${status} ${url}`, { exchange, milliseconds, ...(shown as object) });
  return response;
}

async function readable(response: WireResponse, attempt: Logged): Promise<Buffer> {
  if (!attempt.call.plain || response.body.length > LARGEST_SHOWN) return response.body;
  return (await decompressed(response, attempt).catch(() => response)).body;
}

/** Only JSON and forms have names by which to find their secrets. Of anything else, it shows the size. */
function show(body: Message['body'], headers: ResponseHeaders, { call, options }: Logged): unknown {
  if (body === undefined) return undefined;
  if (isStreamed(body)) return '[stream]';
  const bytes = typeof body === 'string' ? Buffer.from(body) : asBuffer(body);
  const size = `[${bytes.length} bytes]`;
  if (!call.plain || bytes.length > LARGEST_SHOWN) return size;
  const [type = ''] = valuesOf(headers['content-type']);
  const text = bytes.toString();
  if (/^application\/x-www-form-urlencoded/i.test(type) && /^([\w%.*+~[\]-]+=[\w%.*+~-]*(&|$))+$/.test(text)) {
    return redactUrl(`?${text}`, options.redact).slice(1);
  }
  if (!/[/+]json\b/i.test(type)) return size;
  try {
    const value: unknown = JSON.parse(text, (name, member) => (isSecretName(name, options.redact) ? REDACTED : member));
    // A bare string has no name to judge it by, and may well be a token.
    return typeof value === 'object' ? value : size;
  } catch {
    return size;
  }
}
