import { ServiceError } from '../../common/errors.js';
import { transportError } from '../messages/failures.js';
import { ProxyFailure, reasonOf } from './proxy/failure.js';
import type { Sender } from './sender.js';

const OLD_CIPHERS = "tls.ciphers to 'DEFAULT@SECLEVEL=0'";

/** Each is matched against the code, the system call and the message. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^ECONNREFUSED/, 'Check the address and port, and that the server is running.'],
  [/^(ENOTFOUND|EAI_AGAIN)/, 'Check the host name, and whether this network needs the proxy option.'],
  [/^(ENOENT|EACCES|ENOTSOCK) connect/, 'Check socketPath, and that this user may open it.'],
  [/^\w+ bind/, 'Check that localAddress is an address of this machine.'],
  [
    /^UNABLE_TO_(GET|VERIFY)/,
    'Pass the certificate of its issuer as tls.ca. A server that leaves out its intermediate needs that one, not only the root.',
  ],
  [/^DEPTH_ZERO_SELF_SIGNED/, "Pass the server's own certificate as tls.ca."],
  [/^(SELF_SIGNED|CERT_UNTRUSTED)/, "Pass the certificate of the chain's root as tls.ca."],
  [
    /^CERT_(HAS_EXPIRED|NOT_YET)/,
    "Check this machine's clock. Until the server has a valid one, only tls.verifyPeer: false gets past it.",
  ],
  [/ALTNAME_INVALID/, 'Use a name that the certificate holds, or set tls.servername or tls.verifyHost.'],
  [
    /certificate.(required|unknown|expired)|bad.certificate|unknown.ca\b/i,
    'Pass a client certificate it accepts: tls.cert or tls.pfx.',
  ],
  [/wrong.version.number|packet.length/i, 'The port may speak http:// rather than https://.'],
  [/legacy.renegotiation/i, 'Set tls.secureOptions to crypto.constants.SSL_OP_LEGACY_SERVER_CONNECT.'],
  [/too.(small|weak)|legacy.sigalg|wrong.signature.type/i, `To accept such an old server, set ${OLD_CIPHERS}.`],
  [
    /^(ERR_SSL_|EPROTO)|before secure TLS/,
    `An old server may need tls.minVersion set to 'TLSv1' and ${OLD_CIPHERS}, or a lower tls.maxVersion; another may need a client certificate.`,
  ],
];

/** How far an exchange had come when it failed. */
export type Stage = 'connecting' | 'sent' | 'sent on a reused connection' | 'receiving';

/** Turns what undici or the system reported into a typed error. */
export function networkError(
  sender: Sender,
  error: Error & { code?: unknown; syscall?: string },
  stage: Stage,
): ServiceError {
  const { call } = sender;
  if (error instanceof ServiceError) return error;
  const code = typeof error.code === 'string' ? error.code : 'EIO';
  const closed = /^(UND_ERR_SOCKET|ECONNRESET|EPIPE)$/.test(code);
  const wrongLength = code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH';
  // Not the cause: a parser's error holds the raw bytes, cookies included.
  const malformed = error.name === 'HTTPParserError' || code === 'UND_ERR_HEADERS_OVERFLOW';
  const cutShort = wrongLength || /EOF/.test(error.message);
  if (stage === 'receiving' && (closed || cutShort)) {
    return transportError(call, 'TRUNCATED', 'the connection closed before the response was complete.');
  }
  // Undici blames the length for any mistake that follows it in a head.
  if (wrongLength) return transportError(call, 'BAD_RESPONSE', 'the answer is not valid HTTP. A header is malformed.');
  if (malformed) return transportError(call, 'BAD_RESPONSE', `the answer is not valid HTTP. ${error.message}`);
  if (code === 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH') {
    return transportError(call, 'BAD_BODY', 'the body does not have the length that was declared for it.');
  }
  if (closed && stage !== 'connecting') {
    const problem = `the server closed the connection without answering, and may have acted on the request.${whyClosed(sender, stage)}`;
    return transportError(call, 'ECONNRESET', problem, error);
  }
  const reason = reasonOf(error).trim().replace(/\.$/, '') || code;
  const hint = HINTS.find(([pattern]) => pattern.test(`${code} ${error.syscall} ${reason}`))?.[1] ?? '';
  const advice = error instanceof ProxyFailure ? hint.replaceAll('tls.', 'proxy.tls.') : hint;
  return transportError(call, code, `${reason}. ${advice}`.trimEnd(), error);
}

function whyClosed({ call: { target }, options: { tls } }: Sender, stage: Stage): string {
  if (stage === 'sent on a reused connection')
    return ' If it drops idle connections unannounced, set keepAlive to false.';
  // In TLS 1.3 a client learns that its certificate was refused only after it has sent the request.
  return target.secure && !(tls?.cert ?? tls?.pfx)
    ? ' If it demands a client certificate, set tls.cert or tls.pfx.'
    : '';
}
