import { isDeepStrictEqual } from 'node:util';
import { isRegExp } from 'node:util/types';
import { MappingError, ParseError, ValidationError } from '../common/errors.js';
import { compilePath } from '../xml/path/path.js';
import { readDocument } from '../xmlrpc/read/document.js';
import { writeCall } from '../xmlrpc/write/document.js';
import type { StubRequest } from './request.js';
import { areValues, holds, valuesAt, type XPathValue } from './xml/query.js';

/** Which requests a stub answers. All that is given must hold; `{}` matches every request. */
export interface RequestMatch {
  /**
   * A whole URL, a path that starts with `/`, or a pattern. In text, `*` stands for anything, and the query counts only
   * if the text has one. Default: any.
   */
  readonly url?: string | URL | RegExp | undefined;
  /** The HTTP method. Default: any. */
  readonly method?: string | undefined;
  /** The SOAP operation or XML-RPC method. Default: any. */
  readonly operation?: string | RegExp | undefined;
  /** The SOAP action, without quotes. Default: any. */
  readonly action?: string | RegExp | undefined;
  /** Headers that the request must have. Default: none. */
  readonly headers?: Readonly<Record<string, string | RegExp>> | undefined;
  /** All the parameters of an XML-RPC call. Default: any. */
  readonly params?: readonly unknown[] | undefined;
  /** An XPath condition, or paths with the values that they must give. Default: none. */
  readonly xpath?: string | Readonly<Record<string, XPathValue>> | undefined;
  /** Any other test. It runs only when all the rest holds. Default: none. */
  readonly when?: ((request: StubRequest) => boolean) | undefined;
}

const KEYS = ['url', 'method', 'operation', 'action', 'headers', 'params', 'xpath', 'when'];

/** One demand of a match. */
interface Condition {
  readonly description: string;
  test(request: StubRequest): boolean;
}

/** A checked `RequestMatch`. */
export class Matcher {
  readonly #conditions: readonly Condition[];
  readonly #when: RequestMatch['when'];

  /** Text alone is an operation, unless it has the form of a URL or a path. */
  constructor(match: string | RequestMatch) {
    const full = typeof match === 'string' ? { [/^(?:https?:)?\//.test(match) ? 'url' : 'operation']: match } : match;
    check(full);
    this.#conditions = conditionsOf(full);
    this.#when = full.when;
  }

  matches(request: StubRequest): boolean {
    return this.#conditions.every(({ test }) => test(request)) && (this.#when === undefined || this.#when(request));
  }

  /** What holds of a request that does not match, and what does not. */
  compare(request: StubRequest): { met: number; unmet: string[] } {
    const unmet = this.#conditions.filter(({ test }) => !test(request)).map(({ description }) => description);
    return { met: this.#conditions.length - unmet.length, unmet: unmet.length > 0 ? unmet : ['when()'] };
  }

  toString(): string {
    const parts = this.#conditions.map(({ description }) => description);
    return [...parts, ...(this.#when ? ['when()'] : [])].join(', ') || 'any request';
  }
}

function check(match: RequestMatch): void {
  if (typeof match !== 'object' || match === null || isRegExp(match) || match instanceof URL) {
    throw new ValidationError('Expected an operation, or an object such as { url: /orders/ }.', { path: 'match' });
  }
  const unknown = Object.keys(match).find((key) => !KEYS.includes(key));
  if (unknown) throw new ValidationError(`Use one of ${KEYS.join(', ')}.`, { path: `match.${unknown}` });
}

function conditionsOf({ url, method, operation, action, headers = {}, params, xpath = {} }: RequestMatch): Condition[] {
  const conditions: Condition[] = [];
  const add = (description: string, test: Condition['test']) => conditions.push({ description, test });
  if (operation !== undefined) add(`operation ${operation}`, (request) => fits(request.operation, operation));
  if (method !== undefined) add(`method ${method}`, (request) => request.method === method.toUpperCase());
  if (url !== undefined) add(`url ${url}`, urlTest(url));
  if (action !== undefined) add(`action ${action}`, (request) => fits(request.action, action));
  for (const [name, value] of Object.entries(headers)) {
    add(`header ${name}`, (request) => fits(request.headers[name.toLowerCase()], value));
  }
  if (params !== undefined) {
    // Sent and read back, so that a wrapper, a Buffer or a Date's milliseconds compare as they arrive.
    const sent = readDocument(writeCall('stub', params, {}), 'methodCall', {}).params;
    add('params', (request) => isDeepStrictEqual(request.params, sent));
  }
  if (typeof xpath === 'string') {
    conditions.push(pathCondition(xpath, xpath, ({ node }) => holds(node, xpath)));
  } else {
    for (const [path, value] of Object.entries(xpath)) {
      const test: Condition['test'] = ({ node }) => areValues(valuesAt(node, path), value);
      conditions.push(pathCondition(path, `${path} = ${typeof value === 'string' ? `'${value}'` : value}`, test));
    }
  }
  return conditions;
}

function pathCondition(path: string, description: string, test: Condition['test']): Condition {
  compilePath(path);
  return {
    description: `xpath ${description}`,
    test(request) {
      try {
        return test(request);
      } catch (error) {
        // Another service's request need not be XML, nor know the path's prefixes.
        if (error instanceof ParseError || error instanceof MappingError) return false;
        throw error;
      }
    },
  };
}

function fits(text: string | undefined, pattern: string | RegExp): boolean {
  return text !== undefined && (typeof pattern === 'string' ? text === pattern : text.search(pattern) >= 0);
}

function urlTest(url: string | URL | RegExp): Condition['test'] {
  if (isRegExp(url)) return (request) => fits(request.url, url);
  const text = URL.canParse(String(url)) ? new URL(url).href : String(url);
  const literals = text.split('*').map((literal) => literal.replace(/[^\w\s]/g, '\\$&'));
  const pattern = new RegExp(`^${literals.join('.*')}$`);
  return (request) => {
    const { origin, pathname, search } = new URL(request.url);
    return pattern.test((text.startsWith('/') ? '' : origin) + pathname + (text.includes('?') ? search : ''));
  };
}
