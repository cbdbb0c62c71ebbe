import { LimitError, ServiceError, TimeoutError, TransportError } from '../common/errors.js';
import { messageOf } from '../common/logging.js';
import type { Attempt } from './attempt.js';
import type { Call } from './call.js';

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET|VERIFY)|CERT_UNTRUSTED/;
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^ECONNREFUSED$/, 'Check the address and port, and that the server is running.'],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'Check the host name, and whether this network needs the proxy option.'],
  [UNTRUSTED, "Pass the issuer's certificate as tls.ca."],
  [/ALTNAME_INVALID/, 'Use a name that the certificate holds, or set tls.servername or tls.verifyHost.'],
  [/CERTIFICATE_REQUIRED|BAD_CERTIFICATE|UNKNOWN_CA/, 'Pass a client certificate it accepts: tls.cert or tls.pfx.'],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH/, 'The port may speak http:// rather than https://.'],
  [/LEGACY_RENEGOTIATION/, 'Set tls.secureOptions to crypto.constants.SSL_OP_LEGACY_SERVER_CONNECT.'],
  [/^ERR_SSL_|^EPROTO$/, 'An old server may need tls.minVersion and tls.ciphers, or a client certificate.'],
];

/** Such as `GetCustomer (POST https://example.com/soap)`. */
export function describe({ job, target }: Call): string {
  const request = `${job.method} ${target.label}`;
  return job.operation === undefined ? request : `${job.operation} (${request})`;
}

export function transportError(call: Call, code: string, problem: string, cause?: unknown): TransportError {
  return new TransportError(`${describe(call)} failed: ${problem}`, { code, cause, request: call.request });
}

export function abortError(call: Call, cause?: unknown): TransportError {
  return new TransportError(`${describe(call)} was aborted.`, { code: 'ABORTED', cause, request: call.request });
}

export function timeoutError(call: Call, what: string, milliseconds: number): TimeoutError {
  const message = `${describe(call)} timed out: ${what} ${milliseconds} ms. The timeout option sets this limit.`;
  return new TimeoutError(message, { request: call.request });
}

export function connectTimeoutError({ call }: Attempt, milliseconds: number): TimeoutError {
  const message = `${describe(call)} could not connect in ${milliseconds} ms. The connectTimeout option sets this limit.`;
  return new TimeoutError(message, { request: call.request });
}

export function tooLargeError(call: Call, bytes: number): LimitError {
  const message = `The response to ${describe(call)} is over ${bytes} bytes. Raise maxResponseBytes, or stream it.`;
  return new LimitError(message, { limit: 'maxResponseBytes', request: call.request });
}

/** How far an exchange had come when it failed. */
export type Stage = 'connecting' | 'sent' | 'sent on a reused connection' | 'receiving';

/** Turns what undici or the system reported into a typed error. */
export function networkError(call: Call, error: Error & { code?: unknown }, stage: Stage): ServiceError {
  if (error instanceof ServiceError) return error;
  const code = typeof error.code === 'string' ? error.code : 'EIO';
  const closed = /^(UND_ERR_SOCKET|ECONNRESET|EPIPE)$/.test(code);
  // Not the cause: a parser's error holds the raw bytes, cookies included.
  const malformed = error.name === 'HTTPParserError' || code === 'UND_ERR_HEADERS_OVERFLOW';
  const cutShort = code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH' || /EOF/.test(error.message);
  if (stage === 'receiving' && (closed || cutShort)) {
    return transportError(call, 'TRUNCATED', 'the connection closed before the response was complete.');
  }
  if (malformed) return transportError(call, 'BAD_RESPONSE', `the answer is not valid HTTP. ${error.message}`);
  if (code === 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH') {
    return transportError(call, 'BAD_BODY', 'the body does not have the length that was declared for it.');
  }
  if (closed && stage !== 'connecting') {
    const problem = `the server closed the connection without answering, and may have acted on the request.${whyClosed(call, stage)}`;
    return transportError(call, 'ECONNRESET', problem, error);
  }
  const hint = HINTS.find(([pattern]) => pattern.test(code))?.[1];
  const reason = 'reason' in error && typeof error.reason === 'string' ? error.reason : messageOf(error);
  return transportError(call, code, `${reason.trim().replace(/\.$/, '') || code}.${hint ? ` ${hint}` : ''}`, error);
}

function whyClosed({ target, options: { tls } }: Call, stage: Stage): string {
  if (stage === 'sent on a reused connection')
    return ' If it drops idle connections unannounced, set keepAlive to false.';
  // In TLS 1.3 a client learns that its certificate was refused only after it has sent the request.
  return target.secure && !(tls?.cert ?? tls?.pfx)
    ? ' If it demands a client certificate, set tls.cert or tls.pfx.'
    : '';
}
