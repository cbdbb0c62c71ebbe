import type { Awaitable } from '../../../common/awaitable.js';
import { ValidationError } from '../../../common/errors.js';
import { headerValue } from '../../messages/headers.js';
import { isRepeatable } from '../../messages/message.js';
import type { WireResponse } from '../../messages/wire.js';
import type { BearerAuth } from '../../options/auth.js';
import type { Call } from '../../scheduling/call.js';
import { type Handshake, sendWith } from './handshake.js';

type Fetch = Exclude<BearerAuth['token'], string>;

/** One fetch of a token, which all the calls that need it share. */
interface Issue {
  readonly pending: Promise<string>;
  token?: string;
}

class TokenSource {
  #issue: Issue | undefined;
  #refused = false;

  constructor(private readonly fetch: Fetch) {}

  current(): Issue {
    if (this.#issue) return this.#issue;
    const fetching = (async () => checked(await this.fetch({ refresh: this.#refused })))();
    const issue: Issue = { pending: fetching };
    fetching.then(
      (token) => {
        issue.token = token;
      },
      () => this.forget(issue),
    );
    this.#issue = issue;
    return issue;
  }

  /** Has no effect if another call has already replaced it, so that fifty 401s cause one refresh. */
  forget(issue: Issue): void {
    if (this.#issue !== issue) return;
    this.#issue = undefined;
    this.#refused ||= issue.token !== undefined;
  }
}

const sources = new WeakMap<Fetch, TokenSource>();

function sourceOf(fetch: Fetch): TokenSource {
  const source = sources.get(fetch) ?? new TokenSource(fetch);
  sources.set(fetch, source);
  return source;
}

function checked(token: unknown): string {
  if (token === '') throw new ValidationError('is empty', { path: 'auth.token' });
  return headerValue(token, 'auth.token');
}

/** Waits for a token. A fetch that outlasts a caller is dropped, or one that hangs would block every later call. */
async function tokenFrom(source: TokenSource, issue: Issue, wait: (token: Promise<string>) => Awaitable<string>) {
  try {
    return issue.token ?? (await wait(issue.pending));
  } catch (error) {
    if (issue.token === undefined) source.forget(issue);
    throw error;
  }
}

export async function bearer(handshake: Handshake, { token }: BearerAuth): Promise<WireResponse> {
  if (typeof token === 'string') return sendWith(handshake, `Bearer ${checked(token)}`);
  const source = sourceOf(token);
  const { attempt } = handshake;
  const send = async (issue: Issue) => {
    const current = await tokenFrom(source, issue, (pending) => attempt.lend(pending));
    if (attempt.call.identity) attempt.call.identity.token = current;
    return sendWith(handshake, `Bearer ${current}`);
  };
  const first = source.current();
  const response = await send(first);
  if (response.status !== 401) return response;
  source.forget(first);
  return isRepeatable(handshake.request.body) ? send(source.current()) : response;
}

/** The token that a call would send, before it has an attempt. */
export async function currentToken({ token }: BearerAuth, call: Pick<Call, 'within'>): Promise<string> {
  if (typeof token === 'string') return token;
  const source = sourceOf(token);
  return tokenFrom(source, source.current(), (pending) => call.within(pending, 'no token in'));
}
