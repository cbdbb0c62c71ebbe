const MAX_LISTED = 12;

/** A sentence that names the likely intended one of `known`, or else lists them. */
export function suggest(given: string, known: readonly string[]): string {
  const likely = closest(given, known);
  if (likely !== undefined) return `Did you mean ${JSON.stringify(likely)}?`;
  return known.length === 0 ? 'There are none.' : `Expected one of: ${listOf(known)}.`;
}

export function listOf(names: readonly string[]): string {
  const rest = names.length - MAX_LISTED;
  return names.slice(0, MAX_LISTED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** The name that differs least, apart from case and punctuation, if it is near enough to be a slip. */
function closest(given: string, known: readonly string[]): string | undefined {
  const fold = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const wanted = fold(given.slice(0, 200));
  let best: string | undefined;
  let least = Math.floor(wanted.length / 3) + 1;
  for (const name of known) {
    const distance = editDistance(wanted, fold(name));
    if (distance < least) [best, least] = [name, distance];
  }
  if (best !== undefined || wanted.length < 3) return best;
  const overlapping = known.filter(
    (name) => fold(name).includes(wanted) || (name.length > 3 && wanted.includes(fold(name))),
  );
  return overlapping.length === 1 ? overlapping[0] : undefined;
}

/** Insertions, deletions, replacements and swaps of neighbours each count as one. */
export function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, index) => index)];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i += 1) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j += 1) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Number.POSITIVE_INFINITY;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]), swap));
    }
  }
  return at(a.length, b.length);
}
