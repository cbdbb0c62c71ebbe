import fc from 'fast-check';

export const SEED = { seed: 20_261_220 };

const AWKWARD = [
  '&',
  '<',
  '>',
  '"',
  "'",
  '&lt;',
  '&#65;',
  '&foo;',
  ']]>',
  '<![CDATA[',
  '\r',
  '\r\n',
  '\n',
  '\t',
  ' ',
  '\u0085',
  '\u2028',
  '§0§',
  '\uFFFD',
  '\uFEFF',
  '🍵',
  '€',
  'é',
  '$&',
];

/** Any text that XML can hold, rich in what writers and readers get wrong. */
export const xmlText = fc
  .array(fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary', maxLength: 3 })), { maxLength: 8 })
  .map((parts) => parts.join('').replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, ''));

/** The bytes, cut into chunks at any places. */
export const cutsOf = (bytes: Uint8Array) =>
  fc.uniqueArray(fc.nat(bytes.length), { maxLength: 30 }).map((places) => {
    const edges = [0, ...places.sort((a, b) => a - b), bytes.length];
    return edges.slice(1).map((end, index) => bytes.subarray(edges[index], end));
  });

/** The bytes with a few changed, dropped, doubled or cut off. */
export const mutationsOf = (bytes: Uint8Array) =>
  fc
    .array(
      fc.tuple(
        fc.nat(3),
        fc.nat(bytes.length - 1),
        fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('<>&"#:/-\n'))),
      ),
      { minLength: 1, maxLength: 3 },
    )
    .map((edits) => {
      const changed = [...bytes];
      for (const [kind, at, byte] of edits) {
        if (kind === 0) changed.splice(at, 1, byte);
        else if (kind === 1) changed.splice(at, 1 + (byte % 20));
        else if (kind === 2) changed.splice(at, 0, ...changed.slice(at, at + byte));
        else changed.splice(at);
      }
      return Buffer.from(changed);
    });
