import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import packages from '../../../common/packages.cjs';
import { challengesOf } from '../../messages/credentials/challenges.js';
import type { ResponseHeaders } from '../../messages/headers.js';
import type { Target } from '../../messages/target.js';
import type { ResponseHead } from '../../messages/wire.js';
import { tolerateOldServers } from '../old-servers.js';
import type { Dial } from '../socket.js';
import { proxyAnswer } from './failure.js';
import type { Leg, ProxyLogin } from './login.js';

/** Asks an HTTP proxy for a tunnel. */
export function httpTunnel(dialProxy: Dial, proxy: Target, target: Target, login: ProxyLogin | undefined): Dial {
  const path = `${target.host.replace(/:\d+$/, '')}:${target.port}`;
  return async (track) => {
    let last: (ResponseHead & { socket: Socket; pinned: Leg['pinned'] }) | undefined;
    const ask = async ({ authorization, asks, pinned }: Leg) => {
      const stays = last?.pinned && pinned && !asks && (await skipBody(last.socket, last.headers));
      if (!stays) last?.socket.destroy();
      const socket = stays && last ? last.socket : await dialProxy(track);
      last = { ...(await sendConnect(socket, proxy, path, authorization)), socket, pinned };
      return last;
    };
    const response = await (login ? login.send({ method: 'CONNECT', target: { path } }, false, ask) : ask({}));
    const { status, socket } = response;
    if (status >= 200 && status < 300) return socket;
    const hint = status === 407 ? `. ${adviceFor(response, login !== undefined)}` : '';
    throw proxyAnswer(`it answered HTTP ${status} when asked for a tunnel${hint}`, status < 500);
  };
}

/** Whatever the answer, undici lets go of the socket after its head. */
function sendConnect(socket: Socket, proxy: Target, path: string, authorization: string | undefined) {
  const client = new (packages.undici().Client)(`http://${proxy.host}`, {
    connect: (_, connected) => void Promise.resolve().then(() => connected(null, socket)),
    headersTimeout: 0,
  });
  const headers = ['Host', path, 'Proxy-Connection', 'keep-alive'];
  if (authorization !== undefined) headers.push('Proxy-Authorization', authorization);
  return new Promise<ResponseHead>((resolve, reject) => {
    const handler: Dispatcher.DispatchHandler = {
      onRequestStart: () => tolerateOldServers(socket).beginRequest(),
      onRequestUpgrade: (_, status, headers) => resolve({ status, headers }),
      onResponseError: (_, error) => reject(error),
    };
    client.dispatch({ method: 'CONNECT', path, headers, reset: false }, handler);
  }).finally(() => void client.destroy());
}

/** Reads past the page that came with a challenge. Returns whether the connection can take another request. */
async function skipBody(socket: Socket, headers: ResponseHeaders): Promise<boolean> {
  const chunked = /chunked/i.test(`${headers['transfer-encoding']}`);
  let missing = Number(headers['content-length'] ?? 0);
  let tail = '\r\n';
  const isRead = () => {
    for (let chunk: Buffer | null = socket.read(); chunk; chunk = socket.read()) {
      missing -= chunk.length;
      tail = (tail + chunk.toString('latin1')).slice(-7);
    }
    return chunked ? tail === '\r\n0\r\n\r\n' : !(missing > 0);
  };
  while (!socket.destroyed && !isRead()) {
    await new Promise<void>((resolve) => {
      const wake = () => {
        socket.off('readable', wake).off('close', wake);
        resolve();
      };
      socket.on('readable', wake).on('close', wake);
    });
  }
  return !socket.destroyed;
}

function adviceFor(refusal: ResponseHead, hasLogin: boolean): string {
  const offered = challengesOf(refusal).map(({ scheme }) => scheme);
  const wants = offered.length > 0 ? `It takes ${[...new Set(offered)].join(', ').toUpperCase()}. ` : '';
  if (offered.length > 0 && !offered.some((scheme) => /^(basic|digest|ntlm)$/.test(scheme))) {
    return `${wants}The hydra can answer a proxy only with a password, in Basic, Digest or NTLM`;
  }
  return (
    wants + (hasLogin ? 'Check its user name and password, and proxy.scheme' : 'Give proxy.username and proxy.password')
  );
}
