import { brief } from '../common/brief.js';
import { MappingError, withExchange } from '../common/errors.js';
import { isSecretName, REDACTED, secrecyOf } from '../common/secrets.js';
import { spellTrail } from '../common/trail.js';
import type { Item } from '../xml/path/steps.js';
import type { XmlElement } from '../xml/tree/tree.js';
import type { Scope } from './scope.js';

const MAX_QUOTED = 80;

/**
 * A failure on its way out of nested entities. Each level adds what it knows, so that reading pays nothing to track
 * its place. The reader that the user called turns it into a `MappingError`.
 */
export class Misfit extends Error {
  /** Field names and list indexes, outermost first. */
  readonly trail: (string | number)[] = [];
  path: string | undefined;
  /** The element that is wrong, or the one that the path started from. */
  element: XmlElement | undefined;

  /** `problem` continues a sentence that begins with the quoted `text`, or stands alone when there is none. */
  constructor(
    readonly problem: string,
    readonly text?: string,
    options?: ErrorOptions,
  ) {
    super(problem, options);
  }

  /** Notes the innermost path and place. */
  at(path: string, item: Item, context: XmlElement): this {
    this.path ??= path;
    this.element ??= typeof item === 'string' ? context : item;
    return this;
  }
}

/** Notes the field or index that a failure came out of. */
export function within(error: unknown, step: string | number): unknown {
  if (error instanceof Misfit) error.trail.unshift(step);
  return error;
}

export function toMappingError(error: unknown, scope: Scope): unknown {
  if (!(error instanceof Misfit)) return withExchange(error, scope.exchange ?? {});
  const { path, element } = error;
  const field = spellTrail(error.trail);
  const isSecret = isSecretPlace(path ?? '', element, scope.redact);
  const text = error.text !== undefined && isSecret ? REDACTED : error.text;
  // A converter's own error is likely to quote the text.
  const cause = isSecret ? undefined : error.cause;
  const problem = cause instanceof Error ? `${error.problem} (${brief(cause.message, 300)})` : error.problem;
  const subject = field ? `field ${field} from "${path}"` : `"${path}"`;
  const place = element?.location() || '/';
  const message = `Cannot read ${subject} at ${place}: ${text === undefined ? '' : `${quote(text)} `}${problem}.`;
  return new MappingError(message, { ...scope.exchange, field: field || undefined, path, text, cause });
}

/** Whether a text is secret, by the names of the path's steps and literals, and of the elements around it. */
function isSecretPlace(path: string, element: XmlElement | undefined, redact: Scope['redact']): boolean {
  const names: string[] = path.replace(/\[[^\]'"=]*=/g, '[').match(/[\p{L}\d_.-]+/gu) ?? [];
  if (element) names.push(element.name.localName);
  for (let level = element?.parent; level; level = level.parent) {
    if (secrecyOf(level.name.localName, redact) === 'all') return true;
  }
  return names.some((name) => isSecretName(name, redact));
}

function quote(text: string): string {
  return JSON.stringify(brief(text, MAX_QUOTED));
}
