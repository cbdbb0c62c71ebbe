import { isNativeError } from 'node:util/types';
import { abandon, isThenable } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';

type ErrorClass<Caught> = abstract new (...args: never[]) => Caught;

/**
 * Makes a `catch` handler that turns one kind of error into a value, and throws all others on.
 *
 * @example
 * const found = await customers.search(name).catch(recover(NoResults, []));
 * @param match An error class, or a test.
 */
export function recover<Value>(
  match: ErrorClass<Error> | ((error: Error) => boolean),
  value: Value,
): (error: unknown) => Value {
  return (error) => {
    if (!(error instanceof Error || isNativeError(error))) throw error;
    const matches = isErrorClass(match) ? error instanceof match : abandon(match(error));
    // A promise is truthy, and would pass every error off as the expected one.
    if (isThenable(matches)) throw new ValidationError('The test of recover() must be synchronous.', { cause: error });
    if (matches) return value;
    throw error;
  };
}

function isErrorClass(match: object): match is ErrorClass<Error> {
  return match === Error || ('prototype' in match && match.prototype instanceof Error);
}
