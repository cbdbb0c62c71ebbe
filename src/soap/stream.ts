import { MappingError, ValidationError } from '../common/errors.js';
import type { Hydra } from '../hydra/hydra.js';
import { checkType } from '../mapping/entity.js';
import { toMappingError, within } from '../mapping/misfit.js';
import { readAt } from '../mapping/read.js';
import type { Scope } from '../mapping/scope.js';
import type { XmlType } from '../mapping/type.js';
import { parseContentType } from '../service/content-type.js';
import { isSuccess } from '../service/diagnose.js';
import { compilePath, type Path } from '../xml/path/path.js';
import { whyNotStreamable } from '../xml/path/splitter.js';
import type { SimplePath } from '../xml/path/steps.js';
import { decodePieces } from '../xml/read/pieces.js';
import type { XmlElement } from '../xml/tree/tree.js';
import type { SoapCall, StreamWatcher } from './call.js';
import { EnvelopeStreamReader } from './stream-reader.js';

/** How much of the reply is kept to explain a failure with. */
const KEPT_START = 4000;

/** The records of a reply, one batch for each piece that arrives. A batch maps its records as they are taken. */
export async function* streamBatches<Value>(
  hydra: Hydra,
  call: SoapCall,
  source: string,
  type: XmlType<Value>,
): AsyncGenerator<Iterable<Value>> {
  const [path, simple] = streamablePath(source, call);
  checkType(type, source);
  const readsWhole = call.options.plugins?.some((plugin) => plugin.readsWholeReply);
  if (!readsWhole && call.options.plugins?.some((plugin) => plugin.ingress)) {
    const problem =
      'A plugin with ingress, such as verify(), needs the whole reply, so stream() cannot run it. Use call().';
    throw new ValidationError(problem, { path: 'plugins' });
  }
  // An error status is read whole, for its fault. So is a multipart reply, whose attachments follow the records.
  const opened = await hydra.open(
    call,
    ({ status, headers }) =>
      !readsWhole && isSuccess(status) && !parseContentType(headers['content-type']).essence.startsWith('multipart/'),
  );
  if ('result' in opened) {
    if (call.watcher) show(call.watcher, opened.result.body.element, 1, opened.result.scope);
    yield opened.result.all(source, type);
    return;
  }

  const { stream, request } = opened;
  const exchange = { request, response: { status: stream.status, headers: stream.headers, body: new Uint8Array() } };
  const reader = new EnvelopeStreamReader(call, simple, exchange);
  const hints = {
    charset: parseContentType(stream.headers['content-type']).charset,
    override: call.options.replyEncoding,
  };
  let count = 0;
  let start = '';

  function* mapped(): Iterable<Value> {
    const { scope } = reader;
    if (!scope) return;
    for (const { item, record } of reader.take()) {
      try {
        yield readAt(record.tree, item, record.index, path, type, scope);
      } catch (error) {
        throw toMappingError(within(error, count), scope);
      }
      count += 1;
    }
  }

  try {
    for await (const text of decodePieces(stream.body, hints, call.options.lenient ? 'Envelope' : undefined)) {
      if (start.length < KEPT_START) start = (start + text.slice(0, KEPT_START)).trimStart();
      reader.write(text);
      if (reader.pendingCheck) await call.inTime(reader.pendingCheck, 'checkHeader');
      yield mapped();
    }
    if (start !== '') await call.inTime(reader.end(), 'toError');
  } catch (error) {
    stream.cancel();
    // The records that were whole before the mistake.
    yield mapped();
    throw call.explain(error, start, exchange);
  } finally {
    stream.cancel();
  }
}

/** Shows a watcher a reply that was read whole. */
function show(watcher: StreamWatcher, parent: XmlElement, level: number, scope: Scope): void {
  for (const element of parent.elements()) {
    watcher.opened(element, level, scope);
    if (level < watcher.depth) show(watcher, element, level + 1, scope);
    watcher.closed(element, level, scope);
  }
}

/** A bad path is found before anything is sent. */
function streamablePath(source: string, call: SoapCall): [Path, SimplePath] {
  try {
    const path = compilePath(source);
    path.checkPrefixes(call.dialect);
    const obstacle = whyNotStreamable(path.simple);
    if (path.simple && !obstacle) return [path, path.simple];
    throw new ValidationError(`The path "${source}" cannot be streamed: ${obstacle}. Simplify it, or use call().`);
  } catch (error) {
    throw error instanceof MappingError ? new ValidationError(error.message) : error;
  }
}
