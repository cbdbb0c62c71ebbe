import { ValidationError } from '../../common/errors.js';

/** Response headers. Names are in lower case, and a repeated header is an array. */
export type ResponseHeaders = Readonly<Record<string, string | string[] | undefined>>;

/** Request headers by lower-case name, and how the user spelled those that they gave. */
export interface RequestHeaders {
  readonly headers: Record<string, string>;
  readonly spelling: Map<string, string> | undefined;
}

/** The options that make headers. */
export interface HeaderSettings {
  readonly headers?: Readonly<Record<string, string | null | undefined>> | undefined;
  readonly userAgent?: string | undefined;
  readonly compression?: boolean | undefined;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const ILLEGAL_IN_VALUE = /[^\t\x20-\x7e\x80-\xff]/;
const MANAGED = new Set(['transfer-encoding', 'keep-alive', 'upgrade', 'expect']);
const MAX_REMEMBERED = 1000;
const customary = new Map([
  ['soapaction', 'SOAPAction'],
  ['mime-version', 'MIME-Version'],
  ['content-id', 'Content-ID'],
  ['content-md5', 'Content-MD5'],
]);

export function isToken(text: unknown): text is string {
  return typeof text === 'string' && TOKEN.test(text);
}

/** The usual spelling of a lower-case header name. Some old servers know no other. */
function customarySpelling(name: string): string {
  let spelled = customary.get(name);
  if (spelled === undefined) {
    spelled = name.replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());
    if (customary.size < MAX_REMEMBERED) customary.set(name, spelled);
  }
  return spelled;
}

/** Returns the value if it can stand in a header. */
export function headerValue(value: unknown, path: string): string {
  if (typeof value !== 'string') throw new ValidationError('must be a string', { path });
  if (!ILLEGAL_IN_VALUE.test(value)) return value;
  const found = /[\r\n]/.test(value) ? 'a line break (CR or LF)' : 'a control character or one beyond Latin-1';
  throw new ValidationError(`holds ${found}, which an HTTP header cannot carry; remove or encode it`, { path });
}

function lowerName(name: string): string {
  if (customary.has(name)) return name;
  const lower = name.toLowerCase();
  if (!isToken(name) || lower === '__proto__') {
    throw new ValidationError(`${JSON.stringify(name.split(':')[0])} is not a legal header name`, { path: 'headers' });
  }
  if (MANAGED.has(lower)) {
    throw new ValidationError('is managed by the hydra and cannot be set', { path: `headers.${name}` });
  }
  return lower;
}

/** The defaults, then the options' headers, then the message's own. */
export function buildHeaders(options: HeaderSettings, own: Readonly<Record<string, string>>): RequestHeaders {
  const { userAgent, headers: given } = options;
  const headers: Record<string, string> = {
    'user-agent': userAgent === undefined ? 'soap-hydra' : headerValue(userAgent, 'userAgent'),
  };
  if (options.compression !== false) headers['accept-encoding'] = 'gzip, deflate, br';
  let spelling: Map<string, string> | undefined;
  for (const name in given) {
    const value = given[name];
    if (value === undefined) continue;
    const lower = lowerName(name);
    if (value === null) delete headers[lower];
    else headers[lower] = headerValue(value, `headers.${name}`);
    spelling ??= new Map();
    spelling.set(lower, name);
  }
  for (const name in own) {
    const lower = lowerName(name);
    headers[lower] = headerValue(own[name], `headers.${name}`);
    if (lower !== name) spelling = (spelling ?? new Map<string, string>()).set(lower, name);
  }
  return { headers, spelling };
}

/** Whether the options set or remove the header with this lower-case name. */
export function hasHeader({ headers }: HeaderSettings, name: string): boolean {
  for (const spelled in headers) if (headers[spelled] !== undefined && spelled.toLowerCase() === name) return true;
  return false;
}

/** Adds a received header, of any spelling. */
export function addHeader(headers: Record<string, string | string[]>, spelled: string, value: string): void {
  const name = spelled.toLowerCase();
  if (name === '__proto__') return;
  if (Object.hasOwn(headers, name)) headers[name] = [headers[name] ?? [], value].flat();
  else headers[name] = value;
}

/** Every value of a header that may be repeated. */
export function valuesOf(header: string | readonly string[] | undefined): readonly string[] {
  return typeof header === 'string' ? [header] : (header ?? []);
}

/** The headers of a request to send, as names and values in turn. */
export function headerLines({ headers, spelling }: RequestHeaders, length: number | undefined): string[] {
  const lines: string[] = [];
  for (const name in headers) lines.push(spelling?.get(name) ?? customarySpelling(name), headers[name] as string);
  if (length !== undefined && headers['content-length'] === undefined) lines.push('content-length', String(length));
  return lines;
}
