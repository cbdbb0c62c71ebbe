import { isSecretName } from './secrets.js';
import { redactData } from './secrets-data.js';
import { KnownSecrets } from './secrets-known.js';

/** A shorter value is too likely to stand somewhere else by chance. */
export const MIN_TRACKED = 4;
/** Many cookies hold a mere setting, such as a language. */
const MIN_COOKIE = 8;

type Headers = Readonly<Record<string, string>>;

/** Hides the secrets that a text gives a name, as XML does. */
export type RedactText = (text: string, names: readonly string[] | undefined) => string;

/** As much of a request as tells its secrets. */
interface Request {
  readonly url: string;
  readonly headers: Headers;
  readonly body?: string | Uint8Array | undefined;
}

/** What is known of a request beside its own fields. It is searched only when an error or a log needs it. */
interface Notes {
  readonly headers: Headers[];
  names?: readonly string[] | undefined;
  inDocument?: (() => readonly string[]) | undefined;
  found?: SentSecrets | undefined;
}

const notesByRequest = new WeakMap<Request, Notes>();

/** Notes the headers with which a request went out, once authentication and cookies were added. */
export function noteSentHeaders(request: Request, headers: Headers, names: readonly string[] | undefined): void {
  if (headers !== request.headers || names) changeNotes(request, names).headers.push(headers);
}

/** The headers with which a request last went out. */
export function lastSentHeaders(request: Request | undefined): Headers | undefined {
  return request && notesByRequest.get(request)?.headers.at(-1);
}

/** Notes how to find the secrets in a request's document, which only its protocol knows. */
export function noteSentDocument(request: Request, find: Notes['inDocument'], names: Notes['names']): void {
  changeNotes(request, names).inDocument = find;
}

function changeNotes(request: Request, names: Notes['names']): Notes {
  const notes = notesByRequest.get(request) ?? { headers: [] };
  notesByRequest.set(request, notes);
  notes.names ??= names;
  notes.found = undefined;
  return notes;
}

/** The credentials of one request, to be hidden wherever its reply repeats them. */
export class SentSecrets extends KnownSecrets {
  /** `names` are those of the call's `redact` option. */
  constructor(
    values: readonly string[] = [],
    readonly names?: readonly string[] | undefined,
  ) {
    super();
    for (const value of values) if (value.length >= MIN_TRACKED && !isHarmless(value)) this.add(value);
  }

  /** A copy of any data as JSON, without these values and without what has a secret name. */
  hideIn(data: unknown, redact: RedactText = (text) => text): unknown {
    return redactData(data, this.names, (text) => redact(this.hide(text), this.names));
  }
}

export function sentSecrets(request: Request | undefined): SentSecrets {
  // Users make errors too, with whatever request they have.
  if (typeof request?.url !== 'string') return new SentSecrets();
  const notes = notesByRequest.get(request) ?? changeNotes(request, undefined);
  if (notes.found) return notes.found;
  const { headers, names, inDocument } = notes;
  const fields = [request.headers ?? {}, ...headers].flatMap((each) => Object.entries(each));
  const secret = [...fields, ...parametersOf(request)].filter(([name]) => isSecretName(name, names));
  const values = secret.flatMap(([name, value]) => credentialsIn(name, String(value)));
  notes.found = new SentSecrets([...values, ...(inDocument?.() ?? [])], names);
  return notes.found;
}

/** The parts of a secret header or parameter that a server may repeat on their own. */
export function credentialsIn(name: string, value: string): string[] {
  if (name === 'cookie') {
    const values = value.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim());
    return values.filter(({ length }) => length >= MIN_COOKIE);
  }
  const [, scheme = '', token] = /^([a-z]+) +(\S.*)$/i.exec(value) ?? [];
  if (token === undefined || !(name.endsWith('authorization') || /^bearer$/i.test(scheme))) return [value];
  if (/^digest$/i.test(scheme)) return /\bresponse="(\w+)/.exec(token)?.slice(1) ?? [];
  if (!/^basic$/i.test(scheme)) return [token];
  const pair = Buffer.from(token, 'base64').toString();
  return [token, pair.slice(pair.indexOf(':') + 1)];
}

/** Such as the value of `PasswordExpired` or `TokenExpiry`: a boolean or a date. */
export function isHarmless(value: string): boolean {
  return /^\s*(?:true|false|[01]|\d{4}(?:-\d\d-\d\d|\d{4}(?=T\d\d:))(?:[T ][\d:.,]+)? ?(?:Z|[+-][\d:]+)?)\s*$/i.test(
    value,
  );
}

/** Those of the URL, and of a body that is a form or JSON. */
function parametersOf({ url, headers, body = '' }: Request): [string, string][] {
  const [, query = ''] = /[?;](.*)/.exec(url) ?? [];
  const parameters = [...new URLSearchParams(query.replace(/[?;]/g, '&')), ...new URLSearchParams(query)];
  const type = headers?.['content-type'] ?? '';
  if (/x-www-form-urlencoded/i.test(type)) return [...parameters, ...new URLSearchParams(Buffer.from(body).toString())];
  if (!/[/+]json\b/i.test(type)) return parameters;
  try {
    JSON.parse(Buffer.from(body).toString(), (name, value) => {
      if (typeof value !== 'object') parameters.push([name, String(value)]);
      return value;
    });
  } catch {
    // What is not JSON has no names.
  }
  return parameters;
}
