import { ServiceError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { transportError } from '../messages/failures.js';
import type { Sender } from './sender.js';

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

/** How far an exchange had come when it failed. */
export type Stage = 'connecting' | 'sent' | 'sent on a reused connection' | 'receiving';

/** Turns what undici or the system reported into a typed error. */
export function networkError(sender: Sender, error: Error & { code?: unknown }, stage: Stage): ServiceError {
  const { call } = sender;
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
    const problem = `the server closed the connection without answering, and may have acted on the request.${whyClosed(sender, stage)}`;
    return transportError(call, 'ECONNRESET', problem, error);
  }
  const hint = HINTS.find(([pattern]) => pattern.test(code))?.[1];
  const reason = 'reason' in error && typeof error.reason === 'string' ? error.reason : messageOf(error);
  return transportError(call, code, `${reason.trim().replace(/\.$/, '') || code}.${hint ? ` ${hint}` : ''}`, error);
}

function whyClosed({ call: { target }, options: { tls } }: Sender, stage: Stage): string {
  if (stage === 'sent on a reused connection')
    return ' If it drops idle connections unannounced, set keepAlive to false.';
  // In TLS 1.3 a client learns that its certificate was refused only after it has sent the request.
  return target.secure && !(tls?.cert ?? tls?.pfx)
    ? ' If it demands a client certificate, set tls.cert or tls.pfx.'
    : '';
}
