import * as dns from 'node:dns';
import { connect, isIP, type LookupFunction, type NetConnectOpts, type Socket } from 'node:net';
import { isThenable } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { startPause } from '../../common/timers.js';
import type { Target } from '../messages/target.js';
import type { RequestOptions } from '../options/options.js';

/** Milliseconds for which one of a host's addresses is tried alone, as in RFC 8305. */
const HEAD_START = 250;
/** These only say that this machine lacks one of the IP versions. */
const NO_SUCH_NETWORK = /^(ENETUNREACH|EADDRNOTAVAIL|EAFNOSUPPORT)$/;

/** Is given each socket that is made on the way to a connection, to destroy it if the connection is given up. */
export type Track = (socket: Socket) => void;

export type Dial = (track: Track) => Promise<Socket>;

export type SocketSettings = Pick<RequestOptions, 'socketPath' | 'lookup' | 'localAddress'>;

/** Opens a plain socket. */
export async function openSocket({ hostname, port }: Target, settings: SocketSettings, track: Track): Promise<Socket> {
  const { socketPath, lookup, localAddress } = settings;
  if (socketPath !== undefined) return firstToConnect([{ path: socketPath }], track);
  const found = await addressesOf(hostname, lookup);
  const reachable = found.filter((address) => !localAddress || isIP(address) === isIP(localAddress));
  if (reachable.length === 0) {
    throw new ValidationError(`is of another IP version than the addresses of ${hostname}`, { path: 'localAddress' });
  }
  const tcp = { port, localAddress, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
  return firstToConnect(
    reachable.map((host) => ({ ...tcp, host })),
    track,
  );
}

/** A host's addresses, with the two IP versions taking turns. */
export async function addressesOf(hostname: string, lookup: LookupFunction = dns.lookup): Promise<string[]> {
  if (isIP(hostname)) return [hostname];
  const answer = await new Promise<unknown>((resolve, reject) => {
    const options = { all: true, hints: process.platform === 'win32' ? 0 : dns.ADDRCONFIG };
    const returned: unknown = lookup(hostname, options, (error, found) => (error ? reject(error) : resolve(found)));
    if (isThenable(returned)) returned.then((found) => void (found && resolve(found)), reject);
  }).catch((error) => {
    // Undici takes a failure without a reason for a success.
    throw error || new Error(`the lookup function failed for ${hostname}`);
  });
  const addresses = [answer].flat().map((each) => String((each as dns.LookupAddress | undefined)?.address ?? each));
  const [first] = addresses;
  if (first === undefined) throw Object.assign(new Error(`${hostname} has no address`), { code: 'ENOTFOUND' });
  if (!addresses.every(isIP)) throw new ValidationError(`must give IP addresses for ${hostname}`, { path: 'lookup' });
  const preferred = addresses.filter((address) => isIP(address) === isIP(first));
  const others = addresses.filter((address) => isIP(address) !== isIP(first));
  return addresses.flatMap((_, at) => [preferred[at] ?? [], others[at] ?? []].flat());
}

/** Tries each place in turn. Node's own way would end an attempt when it starts the next, and so fail a slow host. */
function firstToConnect(places: NetConnectOpts[], track: Track): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const opening = new Set<Socket>();
    let failure: NodeJS.ErrnoException | undefined;
    let stopWaiting = () => {};

    function tryNext(): void {
      stopWaiting();
      const place = places.shift();
      if (place === undefined) {
        if (opening.size === 0) reject(failure);
        return;
      }
      const socket = connect(place);
      opening.add(socket);
      if (places.length > 0) stopWaiting = startPause(tryNext, HEAD_START);
      socket.on('error', (error) => {
        if (!opening.delete(socket)) return;
        if (failure === undefined || NO_SUCH_NETWORK.test(failure.code ?? '')) failure = error;
        tryNext();
      });
      socket.once('close', () => opening.has(socket) && end());
      socket.once('connect', () => {
        opening.delete(socket);
        end();
        resolve(socket);
      });
      track(socket);
    }

    function end(): void {
      stopWaiting();
      for (const socket of opening) socket.destroy();
      opening.clear();
    }

    tryNext();
  });
}
