import type { SentRequest } from '../../../common/errors.js';
import { noteSentHeaders } from '../../../common/secrets-sent.js';
import { isUpload, probe, type WireRequest, withHeader } from '../../messages/wire.js';
import type { Connection } from '../connection.js';
import { exchange } from '../exchange.js';
import type { Sender } from '../sender.js';
import type { ProxyLogin } from './login.js';

/** Hands a whole request to a proxy that wants a login, over a held connection, which it releases. */
export async function forward(request: WireRequest, sender: Sender, connection: Connection, login: ProxyLogin) {
  const send = (leg: WireRequest) =>
    sender.reason ? Promise.reject(sender.reason) : exchange(leg, sender, connection.hold());
  const signed = { method: request.method, target: { path: request.target.url }, body: request.body };
  try {
    const response = await login.send(signed, connection.passed, async ({ authorization, asks, pinned }) => {
      let leg = pinned ? { ...request, connection } : request;
      if (authorization !== undefined) leg = withHeader(leg, 'proxy-authorization', authorization);
      noteSentHeaders(sender.call.request as SentRequest, leg.headers, undefined);
      const probed = asks && isUpload(leg) ? await probe(leg, send) : undefined;
      if (probed === undefined) return send(leg);
      return probed.status === 407 ? probed : send(request);
    });
    connection.passed = response.status !== 407;
    return response;
  } finally {
    connection.release();
  }
}
