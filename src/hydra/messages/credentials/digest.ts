import { createHash, randomBytes } from 'node:crypto';
import { quote } from '../../../common/quote.js';
import { headerValue, valuesOf } from '../headers.js';
import { isStreamed, type Message } from '../message.js';
import type { ResponseHead } from '../wire.js';
import type { Login } from './basic.js';
import { challengesOf, parametersOf } from './challenges.js';

/** A server's challenge, which serves many requests. */
export interface DigestSession {
  readonly parameters: ReadonlyMap<string, string>;
  /** Node's name for the hash. */
  readonly hash: string;
  readonly qop: 'auth' | 'auth-int' | undefined;
  readonly clientNonce: string;
  count: number;
}

/** What an answer covers of a request. */
export interface Signed {
  readonly method: string;
  readonly target: { readonly path: string };
  readonly body?: Message['body'];
}

/** The strongest first. */
const HASHES = [
  ['sha-512-256', 'sha512-256'],
  ['sha-256', 'sha256'],
  ['md5', 'md5'],
] as const;

/** The strongest Digest challenge in a response that can be answered for this request. */
export function digestSession(response: ResponseHead, { body }: Signed): DigestSession | undefined {
  const offers = challengesOf(response).filter(
    ({ scheme, parameters }) => scheme === 'digest' && parameters.has('nonce'),
  );
  const hashable = !isStreamed(body);
  for (const [algorithm, hash] of HASHES) {
    for (const { parameters } of offers) {
      if ((parameters.get('algorithm') ?? 'md5').toLowerCase().replace(/-sess$/, '') !== algorithm) continue;
      const offered = parameters
        .get('qop')
        ?.toLowerCase()
        .split(/[\s,]+/);
      const qop = offered?.includes('auth')
        ? 'auth'
        : offered?.includes('auth-int') && hashable
          ? 'auth-int'
          : undefined;
      if (qop || !offered) return { parameters, hash, qop, clientNonce: randomBytes(16).toString('hex'), count: 0 };
    }
  }
  return undefined;
}

export function withNextNonce(session: DigestSession, { headers }: ResponseHead): DigestSession {
  const nonce = parametersOf(valuesOf(headers['authentication-info']).join(', ')).get('nextnonce');
  return nonce ? { ...session, parameters: new Map(session.parameters).set('nonce', nonce), count: 0 } : session;
}

export function digestCredentials(session: DigestSession, login: Login, request: Signed): string {
  const { parameters, qop, clientNonce } = session;
  const { method, target, body } = request;
  const { realm = '', nonce = '', opaque, algorithm, userhash } = Object.fromEntries(parameters);
  // Header text is one character to a byte, so the user's text is spelled out in UTF-8 to match.
  const hash = (...parts: string[]) => createHash(session.hash).update(parts.join(':'), 'latin1').digest('hex');
  const username = headerValue(Buffer.from(login.username).toString('latin1'), 'auth.username');
  const password = Buffer.from(login.password).toString('latin1');

  session.count += 1;
  const count = session.count.toString(16).padStart(8, '0');
  const longTerm = hash(username, realm, password);
  const secret = /-sess$/i.test(algorithm ?? '') ? hash(longTerm, nonce, clientNonce) : longTerm;
  const content = isStreamed(body) ? '' : (body ?? '');
  const covered = qop === 'auth-int' ? [createHash(session.hash).update(content).digest('hex')] : [];
  const subject = hash(method, target.path, ...covered);
  const answer = qop ? hash(secret, nonce, count, clientNonce, qop, subject) : hash(secret, nonce, subject);

  const hidesUser = userhash?.toLowerCase() === 'true';
  const fields = [
    `username=${quote(hidesUser ? hash(username, realm) : username)}`,
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(target.path)}`,
    `response="${answer}"`,
    algorithm !== undefined && `algorithm=${algorithm}`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    qop && `qop=${qop}, nc=${count}, cnonce="${clientNonce}"`,
    hidesUser && 'userhash=true',
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}

/** Whether a refusal says that only the nonce was at fault, and not the password. */
export function isStale(session: DigestSession | undefined): boolean {
  return session?.parameters.get('stale')?.toLowerCase() === 'true';
}
