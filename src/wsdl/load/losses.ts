// An import that cannot be loaded fails the operations that need it, and no others.
import { ParseError, type ServiceError } from '../../common/errors.js';
import { prefixOf } from '../../xml/values/names.js';
import type { OperationModel } from '../port.js';
import type { Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';

/** An import that failed, with the namespace that it was to bring. */
export interface Loss {
  readonly namespace: string | undefined;
  readonly error: ServiceError;
}

/** The operation that `read` gives, unless something that its messages must have went missing with an import. */
export function despite(losses: readonly Loss[], schema: Schema, read: () => OperationModel): OperationModel {
  if (losses.length === 0) return read();
  let model: OperationModel;
  try {
    model = read();
  } catch (error) {
    throw error instanceof ParseError ? blame(error.message, losses) : error;
  }
  const roots = [model.input, model.output].flatMap((message) => message?.element?.type ?? message?.body ?? []);
  const missing = firstMissing(roots, schema);
  if (missing === undefined) return model;
  const namespace = schema.prefixes.namespaceOf(prefixOf(missing.split(' ')[1] ?? ''));
  throw blame(`The operation ${model.name} needs the ${missing}.`, losses, namespace);
}

/** An error about a definition that is not there, with the failure that is the likely reason as its cause. */
export function blame(problem: string, losses: readonly Loss[], namespace?: string): ParseError {
  const cause = (losses.find((loss) => loss.namespace === namespace) ?? losses[0])?.error;
  return new ParseError(cause ? `${problem} ${cause.message}` : problem, { cause });
}

function firstMissing(roots: readonly Name[], schema: Schema): string | undefined {
  const names = new Set(roots);
  for (const name of names) {
    const type = schema.type(name);
    if (type.kind === 'any' && type.missing) return type.missing;
    if (type.kind === 'array' || type.kind === 'list') names.add(type.item);
    if (type.kind !== 'complex') continue;
    const { fields, attributes } = schema.layout(type);
    // The content of a message's wrapper is its point, though .NET and Java mark most of it optional.
    const isAll = roots.includes(name) && fields.length === 1;
    for (const { element, min } of fields) if (element && (min > 0 || isAll)) names.add(element.type);
    for (const { attribute } of attributes) if (attribute.use) names.add(attribute.type);
  }
  return undefined;
}
