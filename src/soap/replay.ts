import type { ReceivedResponse } from '../common/errors.js';

const HEADER = 'soap-hydra-replay';
/** Made on first use and never sent, so no server can pass its reply off as a recording. */
let mark: string | undefined;

/**
 * The header that the testing kit adds to a recording or a fixture. Such a reply is old, answers an earlier MessageID and
 * may be redacted, which the plugins must not hold against it.
 */
export function replayHeader(): Record<string, string> {
  mark ??= crypto.randomUUID();
  return { [HEADER]: mark };
}

export function isReplayed(response: Pick<ReceivedResponse, 'headers'> | undefined): boolean {
  return mark !== undefined && response?.headers[HEADER] === mark;
}
