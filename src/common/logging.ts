/** A console-style logger, called as `(message, fields)`, or a pino-style one, called as `(fields, message)`. */
export interface Logger {
  debug(...args: never[]): unknown;
  warn(...args: never[]): unknown;
}

/** Logs in the logger's own style. A logger that throws, rejects or stalls never fails or delays a call. */
export function log(logger: Logger | undefined, level: 'debug' | 'warn', message: string, fields: object): void {
  if (logger === undefined) return;
  const write = logger[level] as (first: unknown, second: unknown) => unknown;
  // The console reads its first argument as a format, in which `%c3` of a URL would swallow the fields.
  const text = logger === console ? message.replaceAll('%', '%%') : message;
  detach(
    () => (takesFieldsFirst(logger) ? write.call(logger, fields, text) : write.call(logger, text, fields)),
    // There is nowhere left to report it.
    () => {},
  );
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

/** Topics may come from a server's replies, so without a limit they could fill the memory and the log. */
const MAX_TOPICS = 1000;
const topicsByOwner = new WeakMap<object, Set<string>>();

/** Warns about each topic once for as long as its owner lives, such as a service, a schema or a compiled path. */
export function warnOnce(
  owner: object,
  topic: string,
  logger: Logger | undefined,
  message: string,
  fields?: object,
): void {
  const topics = topicsByOwner.get(owner) ?? new Set();
  if (topics.has(topic) || topics.size >= MAX_TOPICS) return;
  // A copy, since a topic that was cut from a reply would keep all of that reply alive.
  topicsByOwner.set(owner, topics.add(Buffer.from(topic, 'utf16le').toString('utf16le')));
  warn(logger, message, fields);
}

/** Calls a user's observer, and does not wait for it. Its failure is a warning and changes no result. */
export function notify<Event>(name: string, hook: (event: Event) => unknown, event: Event, logger?: Logger): void {
  detach(
    () => hook(event),
    (error) => warn(logger, `The ${name} hook failed: ${messageOf(error)}`),
  );
}

/** Runs a user's function without waiting for it, and hands over what it throws, or rejects with through any thenable. */
function detach(run: () => unknown, onFailure: (error: unknown) => void): void {
  try {
    const returned = run();
    if (typeof returned === 'object' || typeof returned === 'function') Promise.resolve(returned).catch(onFailure);
  } catch (error) {
    onFailure(error);
  }
}

/** The message of anything that was thrown, also of an error from another realm. It never throws. */
export function messageOf(error: unknown): string {
  try {
    const message = (error as { message?: unknown } | null | undefined)?.message;
    return typeof message === 'string' ? message : String(error);
  } catch {
    return 'a value that cannot be printed';
  }
}
