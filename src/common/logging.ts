/** A console-style logger, called as `(message, fields)`, or a pino-style one, called as `(fields, message)`. */
export interface Logger {
  debug(...args: never[]): unknown;
  warn(...args: never[]): unknown;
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
