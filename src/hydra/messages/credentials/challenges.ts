import { valuesOf } from '../headers.js';
import type { ResponseHead } from '../wire.js';

export type Scheme = 'negotiate' | 'ntlm' | 'digest' | 'basic';

/** One way to authenticate that a server offers. Names are in lower case. */
export interface Challenge {
  readonly scheme: string;
  readonly parameters: Map<string, string>;
  /** The opaque token of NTLM and Negotiate. */
  token?: string;
}

const ELEMENT = /(?:"(?:[^"\\]|\\.)*"|[^,])+/g;
const PARAMETER = /([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s"]*))/g;

/** The challenges of a server or a proxy. Commas separate both challenges and their parameters. */
export function challengesOf({ status, headers }: ResponseHead): Challenge[] {
  const header = status === 407 ? headers['proxy-authenticate'] : headers['www-authenticate'];
  const challenges: Challenge[] = [];
  for (const element of valuesOf(header).flatMap((value) => value.match(ELEMENT) ?? [])) {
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

export function tokenOf(response: ResponseHead, scheme: string): string | undefined {
  return challengesOf(response).find((challenge) => challenge.scheme === scheme && challenge.token)?.token;
}
