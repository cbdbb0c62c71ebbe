import { ValidationError } from '../../common/errors.js';
import { listOf } from '../../common/near-names.js';
import { Dialect } from '../../soap/dialect.js';
import { writeBody } from '../../soap/envelope.js';
import type { CallOptions } from '../../soap/options.js';
import type { OperationCodec } from './operation.js';

/** Of operations that share a name, the first of those whose keys fit best that also takes the values. */
export function chooseOverload<Overload extends { readonly codec: OperationCodec }>(
  overloads: readonly Overload[],
  input: unknown,
  optionsOf: (overload: Overload) => CallOptions,
): Overload {
  const best = Math.max(...overloads.map(({ codec }) => codec.fit(input)));
  const candidates = overloads.filter(({ codec }) => codec.fit(input) === best);
  if (candidates.length === 1) return candidates[0] as Overload;
  let refusal: ValidationError | undefined;
  for (const candidate of candidates) {
    try {
      // Any packaging will do, since what is written here is not sent.
      writeBody(false, candidate.codec.body(input), new Dialect(optionsOf(candidate)), { packaging: 'swa' });
      return candidate;
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      refusal ??= error;
    }
  }
  const { path, message } = refusal as ValidationError;
  const others = listOf(candidates.slice(1).map(({ codec }) => codec.model.name));
  throw new ValidationError(`${message.replace(`${path}: `, '')} Nor does it fit the other overloads: ${others}.`, {
    path,
  });
}
