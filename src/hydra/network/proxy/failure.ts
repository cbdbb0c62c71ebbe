import { ServiceError } from '../../../common/errors.js';
import { messageOf } from '../../../common/logging.js';
import type { Target } from '../../messages/target.js';
import type { Dial } from '../socket.js';

/** A failure on the way to a proxy, or at it. It has no cause, since the errors of `socks` hold the password. */
export class ProxyFailure extends Error {
  readonly code: string | undefined;

  constructor(proxy: Target, error: unknown) {
    super(`at the proxy ${proxy.hostname}:${proxy.port}: ${reasonOf(error)}`);
    this.code = (error as NodeJS.ErrnoException | undefined)?.code;
  }
}

/** OpenSSL's errors have a `reason` that is plainer than their message. */
export function reasonOf(error: unknown): string {
  const { reason } = Object(error);
  return typeof reason === 'string' ? reason : messageOf(error);
}

/** Marks whatever goes wrong in `dial` as the proxy's. */
export function atProxy(proxy: Target, dial: Dial): Dial {
  return (track) =>
    dial(track).catch((error) => {
      throw error instanceof ServiceError ? error : new ProxyFailure(proxy, error);
    });
}

/** `refused` is for an answer that another try would only repeat. */
export function proxyAnswer(message: string, refused: boolean): Error {
  return Object.assign(new Error(message), { code: refused ? 'PROXY_REFUSED' : 'PROXY_FAILED' });
}
