import { ParseError } from '../../common/errors.js';
import { warn } from '../../common/logging.js';
import { defaultHydra } from '../../hydra/default.js';
import type { Loss } from './losses.js';
import type { LoadOptions } from './options.js';
import type { LoadedPort } from './ports.js';

const MAX_LISTED = 5;

/** Throws if broken ports and failed imports leave nothing to call, and otherwise warns of them. */
export function reportDamage(ports: readonly LoadedPort[], losses: readonly Loss[], options: LoadOptions): void {
  const problems = [...losses.map(({ error }) => error), ...ports.flatMap(({ problem }) => problem ?? [])];
  if (problems.length === 0) return;
  const named = ports.filter(({ name }) => name !== null);
  const failures: ParseError[] = [];
  const isUsable = (model: () => unknown): boolean => {
    try {
      return model() !== undefined;
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      failures.push(error);
      return false;
    }
  };
  if (!(named.length > 0 ? named : ports).some(({ operations }) => [...operations.values()].some(isUsable))) {
    // The import's own error has the class that tells a caller whether to try again.
    throw failures[0]?.cause ?? problems[0];
  }
  const rest = problems.length - MAX_LISTED;
  const lines = [
    ...problems.slice(0, MAX_LISTED).map(({ message }) => message),
    ...(rest > 0 ? [`And ${rest} more.`] : []),
  ];
  const logger = options.logger ?? (options.hydra ?? defaultHydra()).resolve({}).logger;
  warn(logger, `Part of the WSDL is broken or missing, and what needs it will fail. ${lines.join(' ')}`);
}
