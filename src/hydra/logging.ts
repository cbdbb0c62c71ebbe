/** A console-style logger, called as `(message, fields)`, or a pino-style one, called as `(fields, message)`. */
export interface Logger {
  debug(...args: never[]): unknown;
  warn(...args: never[]): unknown;
}

export const REDACTED = '[redacted]';

const SECRET_NAME =
  /authoriz|cookie|passw|passphrase|secret|token|credential|signature|session|api[-_]?key|access[-_]?key|subscription[-_]?key|private[-_]?key|(^|[-_])(auth|key|pwd|pass|sig|sid|jwt)$/i;

/** Whether a header, parameter or member of this name is to be hidden. */
export function isSecretName(name: string, extraNames?: readonly string[]): boolean {
  if (SECRET_NAME.test(name)) return true;
  const lower = name.toLowerCase();
  return extraNames?.some((extra) => extra.toLowerCase() === lower) ?? false;
}

/** Logs in the logger's own style. A logger that throws never fails a call. */
export function log(logger: Logger | undefined, level: 'debug' | 'warn', message: string, fields: object): void {
  if (logger === undefined) return;
  const write = logger[level] as (first: unknown, second: unknown) => unknown;
  try {
    if (takesFieldsFirst(logger)) write.call(logger, fields, message);
    // The console reads its first argument as a format, in which `%c3` of a URL would swallow the fields.
    else write.call(logger, logger === console ? message.replaceAll('%', '%%') : message, fields);
  } catch {
    // There is nowhere left to report it.
  }
}

/** Pino, bunyan and their look-alikes have `child`. So has winston, which takes the message first. */
function takesFieldsFirst(logger: Logger): boolean {
  return ('child' in logger || 'bindings' in logger) && !('transports' in logger);
}

/** Reports a problem that fails no call, to the logger or else as a process warning. */
export function warn(logger: Logger | undefined, message: string, fields: object = {}): void {
  if (logger) log(logger, 'warn', message, fields);
  else process.emitWarning(message, 'SoapHydraWarning');
}

/** Calls a user's observer. Its failure, thrown or rejected, is a warning and changes no result. */
export function notify<Event>(name: string, hook: (event: Event) => unknown, event: Event, logger?: Logger): void {
  const report = (error: unknown) => warn(logger, `The ${name} hook failed: ${messageOf(error)}`);
  try {
    const returned = hook(event);
    if (returned instanceof Promise) returned.catch(report);
  } catch (error) {
    report(error);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A copy of the headers in which credentials, cookies and the extra names are hidden. */
export function redactHeaders<Value extends string | readonly string[] | undefined>(
  headers: Readonly<Record<string, Value>>,
  extraNames?: readonly string[],
): Record<string, Value | string> {
  const redactValue = (name: string, value: Value): Value | string => {
    if (value === undefined) return value;
    if (isSecretName(name, extraNames)) return REDACTED;
    if (/^((content-)?location|referer)$/i.test(name)) return redactUrl(String(value), extraNames);
    if (!/^(www|proxy)-authenticate$/i.test(name)) return value;
    return String(value).replace(/\b(NTLM|Negotiate) +[\w+/]+=*/gi, `$1 ${REDACTED}`);
  };
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, redactValue(name, value)]));
}

/** The URL without user info, and with the values of secret parameters hidden. */
export function redactUrl(url: string, extraNames?: readonly string[]): string {
  const redactPart = (part: string) => {
    // A part may hold further parameters: after a semicolon, or in a URL that is its value.
    for (const { 0: opening, 1: name = '', index } of part.matchAll(/(?:^|[?;])([^=?;/]+)=/g)) {
      const [decoded = name] = new URLSearchParams(name).keys();
      if (isSecretName(decoded, extraNames)) return part.slice(0, index + opening.length) + REDACTED;
    }
    return part;
  };
  return url.replace(/^([a-z][\w+.-]*:)?\/\/[^/?#]*@/i, '$1//').replace(/^[^?#]+|[^&#]+/g, redactPart);
}
