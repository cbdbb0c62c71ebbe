import { LimitError } from '../../common/errors.js';

export const DEFAULT_MAX_DEPTH = 512;
export const DEFAULT_MAX_NODES = 2_500_000;
/** An attribute takes about three times the memory of an element while its tag is read. */
export const ATTRIBUTE_WEIGHT = 3;
/** For a request, which is the user's own. */
export const NO_LIMITS = { maxDepth: Number.POSITIVE_INFINITY, maxNodes: Number.POSITIVE_INFINITY };

export function tooDeep(maxDepth: number): LimitError {
  return new LimitError(`Elements are nested more than ${maxDepth} deep. Raise maxDepth if that is expected.`, {
    limit: 'maxDepth',
  });
}

export function tooManyNodes(maxNodes: number): LimitError {
  return new LimitError(
    `The document has more than ${maxNodes} nodes. Read it as a stream, or raise maxNodes if memory allows.`,
    { limit: 'maxNodes' },
  );
}
