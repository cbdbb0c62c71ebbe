import { isIP } from 'node:net';
import { isUint8Array } from 'node:util/types';
import { ValidationError } from '../../common/errors.js';
import { refuseUnknown } from '../../common/option-names.js';
import { isFields } from '../messages/fields.js';
import type { HydraOptions, RequestOptions } from './options.js';

/** Throws unless a value that is present fits. Messages never repeat the value, which may be a secret. */
type Check = (value: unknown, path: string) => void;

function rule(expected: string, fits: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!fits(value)) throw new ValidationError(`must be ${expected}`, { path });
  };
}

/** An object with these fields and no others, or else a value that the shorthand accepts. */
function shape(fields: Record<string, Check>, required: string[] = [], shorthand?: Check): Check {
  return (value, path) => {
    if (!isFields(value)) return (shorthand ?? object)(value, path);
    for (const name of required) fields[name]?.(value[name], `${path}.${name}`);
    for (const name in value) {
      const check = fields[name];
      if (value[name] === undefined) continue;
      if (check) check(value[name], `${path}.${name}`);
      else throw new ValidationError(`is unknown; use ${Object.keys(fields).join(', ')}`, { path: `${path}.${name}` });
    }
  };
}

const hasMethods = (value: unknown, ...names: string[]) =>
  names.every((name) => typeof (value as Record<string, unknown> | null)?.[name] === 'function');
const isWhole = (value: unknown, least: number) =>
  (Number.isInteger(value) || value === Number.POSITIVE_INFINITY) && (value as number) >= least;
const isMaterial = (value: unknown) => typeof value === 'string' || isUint8Array(value);
const listOf = (fits: (item: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(fits);

const object = rule('a plain object', isFields);
const boolean = rule('true or false', (value) => typeof value === 'boolean');
const flagOrObject = rule('true, false or an object', (value) => typeof value === 'boolean');
const text = rule('a string', (value) => typeof value === 'string');
const duration = rule('a number of milliseconds above 0', (value) => typeof value === 'number' && value > 0);
const pause = rule('a number of milliseconds, 0 or more', (value) => typeof value === 'number' && value >= 0);
const count = rule('a whole number, 0 or more', (value) => isWhole(value, 0));
const material = rule('PEM text or bytes', isMaterial);
export const callable = rule('a function', (value) => typeof value === 'function');
export const positive = rule('a whole number, 1 or more', (value) => isWhole(value, 1));
export const signal = rule('an AbortSignal', (value) => hasMethods(value, 'addEventListener'));

const oneOf = (...names: string[]) => rule(`one of ${names.join(', ')}`, (value) => names.includes(value as string));
const version = oneOf('TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3');
const tls = shape({
  ca: rule('PEM text or bytes, or an array of them', (value) => isMaterial(value) || listOf(isMaterial)(value)),
  cert: material,
  key: material,
  pfx: rule('the bytes of a PFX file', isUint8Array),
  passphrase: text,
  verifyPeer: boolean,
  verifyHost: boolean,
  servername: text,
  minVersion: version,
  maxVersion: version,
  ciphers: text,
  secureOptions: count,
});

const login = { type: text, username: text, password: text };
const windowsLogin = { ...login, domain: text, workstation: text };
const token = rule('a string or a function', (value) => typeof value === 'string' || typeof value === 'function');
const AUTH = new Map<unknown, Check>([
  ['basic', shape(login, ['username', 'password'])],
  ['digest', shape(login, ['username', 'password'])],
  ['bearer', shape({ type: text, token }, ['token'])],
  ['ntlm', shape(windowsLogin, ['username', 'password'])],
  ['negotiate', shape({ type: text, servicePrincipal: text, principal: text })],
  ['auto', shape({ ...windowsLogin, servicePrincipal: text })],
]);
const noAuth = rule(`false, or have a type of ${[...AUTH.keys()].join(', ')}`, (value) => value === false);

const REQUEST_CHECKS = new Map<string, Check>(
  Object.entries({
    timeout: duration,
    connectTimeout: duration,
    signal,
    idempotent: boolean,
    headers: object,
    userAgent: text,
    retry: shape(
      {
        limit: count,
        delay: pause,
        maxDelay: pause,
        statuses: rule('an array of HTTP statuses', listOf(Number.isInteger)),
        timeouts: boolean,
        when: callable,
        onRetry: callable,
      },
      [],
      rule('a whole number, false or an object', (value) => value === false || isWhole(value, 0)),
    ),
    cache: shape(
      {
        ttl: pause,
        store: rule('a store with get and set, such as a Keyv', (value) => hasMethods(value, 'get', 'set')),
        storeTimeout: duration,
        secret: text,
      },
      [],
      flagOrObject,
    ),
    memoize: boolean,
    auth: (value, path) => ((isFields(value) && AUTH.get(value.type)) || noAuth)(value, path),
    proxy: shape(
      { url: text, username: text, password: text, scheme: oneOf('basic', 'digest', 'ntlm'), tunnel: boolean, tls },
      ['url'],
      rule('a URL, false or an object', (value) => value === false || typeof value === 'string'),
    ),
    tls,
    socketPath: rule('the path of a socket', (value) => typeof value === 'string' && value !== ''),
    lookup: callable,
    localAddress: rule('an IP address', (value) => typeof value === 'string' && isIP(value) !== 0),
    dispatcher: rule('an undici Dispatcher, such as an Agent', (value) => hasMethods(value, 'request', 'dispatch')),
    cookies: rule(
      'false, or a `new CookieJar()` from soap-hydra',
      (value) => value === false || hasMethods(value, 'get', 'set', 'save'),
    ),
    redirects: shape(
      {
        limit: count,
        trust: rule(
          'an array of origins, such as https://example.com',
          listOf((origin) => typeof origin === 'string' && /^https?:/i.test(origin) && URL.canParse(origin)),
        ),
      },
      [],
      flagOrObject,
    ),
    compression: boolean,
    keepAlive: boolean,
    maxResponseBytes: count,
    logger: rule('a logger with debug and warn methods', (value) => hasMethods(value, 'debug', 'warn')),
    redact: rule(
      'an array of names',
      listOf((name) => typeof name === 'string'),
    ),
    verbose: boolean,
    onComplete: callable,
  } satisfies Record<keyof RequestOptions, Check>),
);

const HYDRA_CHECKS = new Map<string, Check>([
  ['maxConcurrency', positive],
  ['maxPerHost', positive],
  ['maxBufferedBytes', count],
  ['rateLimit', shape({ limit: positive, interval: duration }, ['limit'])],
  ['transport', callable],
]);

export const REQUEST_OPTION_NAMES: readonly string[] = [...REQUEST_CHECKS.keys()];
export const HYDRA_OPTION_NAMES: readonly string[] = [...HYDRA_CHECKS.keys(), ...REQUEST_OPTION_NAMES];

/** Throws a `ValidationError` for the first bad option. Keys that the hydra does not know belong to services. */
export function validateOptions(options: RequestOptions, hydraOptions: HydraOptions): void {
  object(options, 'options');
  for (const name in options) {
    const value = (options as Record<string, unknown>)[name];
    if (value === undefined) continue;
    REQUEST_CHECKS.get(name)?.(value, name);
    // Ignoring a limit in silence would flood the server that it was meant to spare.
    if (HYDRA_CHECKS.has(name) && value !== hydraOptions[name as keyof HydraOptions]) {
      throw new ValidationError('can be set only on a hydra; use new Hydra({ ... })', { path: name });
    }
  }
}

export function validateHydraOptions(options: HydraOptions): void {
  refuseUnknown(options, HYDRA_OPTION_NAMES, 'Hydra');
  validateOptions(options, options);
  for (const [name, check] of HYDRA_CHECKS) {
    const value = options[name as keyof HydraOptions];
    if (value !== undefined) check(value, name);
  }
}
