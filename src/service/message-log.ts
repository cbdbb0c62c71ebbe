import type { ReceivedResponse, SentRequest } from '../common/errors.js';
import { log } from '../common/logging.js';
import { redactHeaders, redactUrl } from '../common/secrets.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import { sentSecrets } from '../common/secrets-sent.js';
import type { RequestOptions } from '../hydra/options/options.js';

/** What the log needs of a call. */
interface LoggedCall {
  readonly operation: string;
  readonly url: string;
  readonly effective: Pick<RequestOptions, 'logger' | 'redact'>;
  redact(xml: string, sent?: KnownSecrets): string;
}

/** Logs a request, or the reply to the request `answered`, without its secrets. */
export function logMessage(
  call: LoggedCall,
  { status, headers }: { readonly status?: number; readonly headers: ReceivedResponse['headers'] },
  xml: string,
  answered?: SentRequest,
): void {
  const { operation, effective } = call;
  const { logger, redact } = effective;
  if (!logger) return;
  const sent = sentSecrets(answered);
  log(logger, 'debug', `${operation} ${answered ? 'reply' : 'request'}`, {
    operation,
    url: redactUrl(call.url, redact),
    ...(answered && { status }),
    headers: sent.hideIn(redactHeaders(headers, redact)),
    xml: call.redact(xml, answered && sent),
  });
}
