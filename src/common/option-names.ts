import { ValidationError } from './errors.js';
import { editDistance } from './near-names.js';

/** What other clients call our options. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map([
  ['url', 'endpoint'],
  ['soapaction', 'action'],
  ['soapversion', 'version'],
  ['retries', 'retry'],
  ['concurrency', 'maxConcurrency'],
]);
const SHORTEST_SLIP = 5;

/** For options that are all ours: refuses any name that is not known. */
export function refuseUnknown(options: unknown, known: readonly string[], owner: string): void {
  if (options === undefined) return;
  const list = known.join(', ');
  if (typeof options !== 'object' || options === null) {
    throw new ValidationError(`Expected an object of options: ${list}.`, { path: owner });
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const meant = intendedName(name, known);
    const advice = meant ? `Did you mean ${meant}?` : `There are: ${list}.`;
    throw new ValidationError(`Unknown option. ${advice}`, { path: `${owner}.${name}` });
  }
}

/** For options among which a subclass may pass its own: refuses only a name that is nearly one of ours. */
export function refuseSlips(options: object, known: ReadonlySet<string>): void {
  for (const name in options) {
    if (known.has(name)) continue;
    const meant = intendedName(name, [...known]);
    if (meant && !(meant in options))
      throw new ValidationError(`Unknown option. Did you mean ${meant}?`, { path: name });
  }
}

function intendedName(given: string, known: readonly string[]): string | undefined {
  const folded = given.toLowerCase().replace(/[-_]/g, '');
  return known.find((name) => {
    const other = name.toLowerCase();
    if (folded === other || OTHER_NAMES.get(folded) === name) return true;
    return (
      Math.min(folded.length, other.length) >= SHORTEST_SLIP &&
      Math.abs(folded.length - other.length) <= 1 &&
      editDistance(folded, other) === 1
    );
  });
}
