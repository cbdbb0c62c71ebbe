import { basicCredentials, type Login } from '../../messages/credentials/basic.js';
import { challengesOf, type Scheme, tokenOf } from '../../messages/credentials/challenges.js';
import {
  type DigestSession,
  digestCredentials,
  digestSession,
  isStale,
  type Signed,
} from '../../messages/credentials/digest.js';
import { authenticateMessage, NEGOTIATE_MESSAGE, ntlmCredentials } from '../../messages/credentials/ntlm.js';
import { isRepeatable } from '../../messages/message.js';
import type { ResponseHead } from '../../messages/wire.js';

/** One request of a login. */
export interface Leg {
  readonly authorization?: string | undefined;
  /** The proxy is expected to answer it with a challenge, so an upload need not go with it. */
  readonly asks?: boolean;
  /** It belongs to a handshake that must stay on one connection. */
  readonly pinned?: boolean;
}

interface Step extends Leg {
  readonly scheme: Scheme;
  /** It answers a fresh challenge, so a refusal means that the password is wrong. */
  readonly answers?: boolean;
  readonly session?: DigestSession | undefined;
}

/** NTLM also goes under the name Negotiate, but a proxy may take only Kerberos there. */
const BEST_FIRST: readonly Scheme[] = ['ntlm', 'digest', 'negotiate', 'basic'];
const MAX_LEGS = 5;

/** Logs one user in to one HTTP proxy, and remembers what worked. */
export class ProxyLogin {
  #scheme: Scheme;
  #session: DigestSession | undefined;

  constructor(
    private readonly login: Login,
    private readonly only: Scheme | undefined,
  ) {
    this.#scheme = only ?? 'basic';
  }

  /** Sends a request until the proxy lets it pass or refuses for good. `known`: its connection has passed before. */
  async send<Response extends ResponseHead>(request: Signed, known: boolean, send: (leg: Leg) => Promise<Response>) {
    let step = this.#opening(request, known);
    for (let legs = 1; ; legs += 1) {
      const response = await send(step);
      if (response.status !== 407) {
        this.#scheme = step.scheme;
        this.#session = step.session;
        return response;
      }
      const next = legs < MAX_LEGS && (step.asks || isRepeatable(request.body)) && this.#after(step, response, request);
      if (!next) return response;
      step = next;
    }
  }

  #opening(request: Signed, known: boolean): Step {
    const scheme = this.#scheme;
    if (scheme === 'basic') return this.#basic(false);
    // A nonce may have gone stale, which a body that can be sent only once must not risk.
    if (scheme === 'digest')
      return this.#digest(isRepeatable(request.body) ? this.#session : undefined, request, false);
    return known ? { scheme } : this.#ntlm(scheme);
  }

  #after(step: Step, refusal: ResponseHead, request: Signed): Step | undefined {
    const session = digestSession(refusal, request);
    if (step.answers) return isStale(session) ? this.#digest(session, request, true) : undefined;
    const challenge = step.pinned && tokenOf(refusal, step.scheme);
    if (challenge) return this.#ntlmAnswer(step.scheme, challenge);
    const offered = new Set(challengesOf(refusal).map(({ scheme }) => scheme));
    if (session === undefined) offered.delete('digest');
    if (step.pinned || step.scheme === 'basic') offered.delete(step.scheme);
    const scheme = BEST_FIRST.find((each) => offered.has(each) && this.#allows(each));
    if (scheme === 'basic') return this.#basic(true);
    return scheme === 'digest' ? this.#digest(session, request, true) : scheme && this.#ntlm(scheme);
  }

  #allows(scheme: Scheme): boolean {
    return this.only === undefined || this.only === (scheme === 'negotiate' ? 'ntlm' : scheme);
  }

  #basic(answers: boolean): Step {
    const { username, password } = this.login;
    return { scheme: 'basic', authorization: basicCredentials(username, password, 'proxy'), answers };
  }

  #digest(session: DigestSession | undefined, request: Signed, answers: boolean): Step {
    if (session === undefined) return { scheme: 'digest', asks: true };
    return { scheme: 'digest', authorization: digestCredentials(session, this.login, request), session, answers };
  }

  #ntlmAnswer(scheme: Scheme, challenge: string): Step | undefined {
    try {
      const answer = authenticateMessage(Buffer.from(challenge, 'base64'), this.login, {});
      return { scheme, authorization: ntlmCredentials(scheme, answer), pinned: true, answers: true };
    } catch {
      // It was Kerberos's token, or malformed. The proxy's refusal stands.
      return undefined;
    }
  }

  #ntlm(scheme: Scheme): Step {
    return { scheme, authorization: ntlmCredentials(scheme, NEGOTIATE_MESSAGE), asks: true, pinned: true };
  }
}
