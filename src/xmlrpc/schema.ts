import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Awaitable } from '../common/awaitable.js';
import { andThen } from '../common/awaitable.js';
import { type Exchange, MappingError, ValidationError } from '../common/errors.js';
import { isSecretName } from '../common/secrets.js';
import { spellPath } from './struct.js';

const MAX_ISSUES_IN_MESSAGE = 3;

/** What an error about a result needs to know. */
export interface ResultContext {
  readonly method: string;
  readonly exchange: Exchange;
  readonly redact: readonly string[] | undefined;
}

export function checkSchema(schema: StandardSchemaV1 | undefined, path: string): void {
  if (schema === undefined || typeof schema?.['~standard']?.validate === 'function') return;
  throw new ValidationError("Expected a Standard Schema validator, such as zod's z.string().", { path });
}

/** The validator's output. Throws a `MappingError` that names the first fields which do not fit. */
export function applySchema(
  schema: StandardSchemaV1 | undefined,
  value: unknown,
  context: ResultContext,
): Awaitable<unknown> {
  if (schema === undefined) return value;
  return andThen(schema['~standard'].validate(value), (result) => {
    if (result.issues) throw mismatch(result.issues, context);
    return result.value;
  });
}

/** A validator for the results of the `system` methods. `read` gives `{ value }`, or `undefined` for a misfit. */
export function ownSchema<Value>(
  expected: string,
  read: (value: unknown) => { value: Value } | undefined,
): StandardSchemaV1<unknown, Value> {
  const validate = (value: unknown) => read(value) ?? { issues: [{ message: `Expected ${expected}` }] };
  return { '~standard': { version: 1, vendor: 'soap-hydra', validate } };
}

function mismatch(
  issues: readonly StandardSchemaV1.Issue[],
  { method, exchange, redact }: ResultContext,
): MappingError {
  const shown = issues.slice(0, MAX_ISSUES_IN_MESSAGE).map(({ path = [], message }) => {
    const steps = path.map((step) => (typeof step === 'object' ? step.key : step));
    // A validator's message may quote the value.
    const isSecret = steps.some((step) => isSecretName(String(step), redact));
    return { field: spellPath('', steps), problem: isSecret ? 'Invalid value' : message.slice(0, 200) };
  });
  const problems = shown.map(({ field, problem }) => (field ? `${field}: ${problem}` : problem));
  if (issues.length > shown.length) problems.push(`and ${issues.length - shown.length} more`);
  return new MappingError(`The result of ${method} does not fit its schema. ${problems.join('; ')}.`, {
    ...exchange,
    field: shown[0]?.field || undefined,
  });
}
