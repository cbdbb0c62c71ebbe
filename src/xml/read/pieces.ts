import { createDecoder, type Decoder, type EncodingHints, SNIFF_BYTES } from './decode.js';
import { rootTagPattern } from './noise.js';

/** Bounds what one piece can add to memory, whatever the size of the chunks. */
const MAX_PIECE = 32 * 1024;
/** How much noise before the root element is searched. */
const MAX_NOISE = 1024 * 1024;

/** Decodes a document as it arrives. With `skipTo`, what comes before the root element of that name is left out. */
export async function* decodePieces(
  chunks: AsyncIterable<Uint8Array>,
  hints: EncodingHints,
  skipTo?: string,
): AsyncGenerator<string> {
  let rootTag = skipTo === undefined ? undefined : rootTagPattern(skipTo);
  let noise = '';
  for await (const text of decodeChunks(chunks, hints, rootTag)) {
    if (!rootTag) {
      yield text;
      continue;
    }
    noise += text;
    const rootAt = noise.search(rootTag);
    if (rootAt < 0 && noise.length < MAX_NOISE) continue;
    rootTag = undefined;
    yield noise.slice(Math.max(rootAt, 0));
  }
  if (rootTag) yield noise;
}

async function* decodeChunks(
  chunks: AsyncIterable<Uint8Array>,
  hints: EncodingHints,
  rootTag: RegExp | undefined,
): AsyncGenerator<string> {
  let start: Buffer = Buffer.alloc(0);
  let decode: Decoder | undefined;
  for await (let chunk of chunks) {
    if (!decode) {
      start = Buffer.concat([start, chunk]);
      if (start.length < SNIFF_BYTES && !isPastDeclaration(start, rootTag)) continue;
      decode = createDecoder(start, hints);
      chunk = start;
    }
    for (let at = 0; at < chunk.length; at += MAX_PIECE) yield decode(chunk.subarray(at, at + MAX_PIECE));
  }
  if (!decode) {
    decode = createDecoder(start, hints);
    yield decode(start);
  }
  yield decode();
}

/** The encoding can be chosen once the root element has begun. Waiting longer would hold back the first records. */
function isPastDeclaration(start: Buffer, rootTag = /<[^?!][^>]*>/): boolean {
  return rootTag.test(start.toString('latin1').replaceAll('\0', ''));
}
