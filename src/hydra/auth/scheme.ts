import { ValidationError } from '../../common/errors.js';
import type { Attempt } from '../attempt.js';
import { valuesOf } from '../messages/headers.js';
import { isRepeatable, type Send, type WireRequest, type WireResponse, withHeader } from '../wire.js';

/** A request on its way through authentication. */
export interface Exchange {
  readonly request: WireRequest;
  readonly attempt: Attempt;
  readonly next: Send;
}

/** One way to authenticate that a server offers. Names are in lower case. */
export interface Challenge {
  readonly scheme: string;
  readonly parameters: Map<string, string>;
  /** The opaque token of NTLM and Negotiate. */
  token?: string;
}

/** Sends the request, with these credentials if any. */
export function sendWith({ request, attempt, next }: Exchange, authorization?: string): Promise<WireResponse> {
  return next(authorization === undefined ? request : withHeader(request, 'authorization', authorization), attempt);
}

/**
 * Runs a handshake on one connection, from a pool that only `owner` uses. The server may treat everything later on
 * that connection as coming from the same user.
 */
export async function onOwnConnection<T>(exchange: Exchange, owner: unknown[], run: (pinned: Exchange) => Promise<T>) {
  const { call } = exchange.attempt;
  const connection = call.engine.pools.take(exchange.request, call, JSON.stringify(owner));
  try {
    return await run({ ...exchange, request: { ...exchange.request, connection } });
  } finally {
    connection.release();
  }
}

export function requireRepeatable({ request }: Exchange, scheme: string): void {
  if (isRepeatable(request.body)) return;
  const message = `is a stream, and ${scheme} authentication may have to send it twice; give a function that opens it`;
  throw new ValidationError(message, { path: 'body' });
}

const ELEMENT = /(?:"(?:[^"\\]|\\.)*"|[^,])+/g;
const PARAMETER = /([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s"]*))/g;

/** The challenges in `WWW-Authenticate`, where commas separate both challenges and their parameters. */
export function challengesOf({ headers }: WireResponse): Challenge[] {
  const challenges: Challenge[] = [];
  for (const element of valuesOf(headers['www-authenticate']).flatMap((value) => value.match(ELEMENT) ?? [])) {
    const [, scheme, rest = element] = /^([\w-]+)(?:\s+(?![\s=])(.*))?$/.exec(element.trim()) ?? [];
    if (scheme) challenges.push({ scheme: scheme.toLowerCase(), parameters: new Map() });
    const challenge = challenges.at(-1);
    if (challenge === undefined || (scheme && rest === element)) continue;
    if (scheme && /^[\w.~+/-]+=*$/.test(rest)) challenge.token = rest;
    else for (const [name, value] of parametersOf(rest)) challenge.parameters.set(name, value);
  }
  return challenges;
}

export function parametersOf(text: string): Map<string, string> {
  const pairs = [...text.matchAll(PARAMETER)].map(([, name = '', quoted, bare = '']): [string, string] => [
    name.toLowerCase(),
    quoted?.replace(/\\(.)/g, '$1') ?? bare.replace(/,$/, ''),
  ]);
  return new Map(pairs);
}

export function tokenOf(response: WireResponse, scheme: string): string | undefined {
  return challengesOf(response).find((challenge) => challenge.scheme === scheme && challenge.token)?.token;
}

const MAX_REMEMBERED = 1000;

/** What a scheme has learned about servers. Each hydra has its own, of bounded size. */
export class Memory<Value> {
  readonly #byEngine = new WeakMap<object, Map<string, Value>>();

  get({ attempt }: Exchange, key: string): Value | undefined {
    return this.#byEngine.get(attempt.call.engine)?.get(key);
  }

  set({ attempt }: Exchange, key: string, value: Value | undefined): void {
    const values = this.#byEngine.get(attempt.call.engine) ?? new Map<string, Value>();
    this.#byEngine.set(attempt.call.engine, values);
    values.delete(key);
    if (value !== undefined) values.set(key, value);
    if (values.size > MAX_REMEMBERED) values.delete(values.keys().next().value as string);
  }
}
