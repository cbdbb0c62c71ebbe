import { asBuffer } from '../../common/bytes.js';

/** A multiple of three, so that only the last piece of base64 is padded. */
const BYTES_AT_A_TIME = 48 * 1024;

/** Bytes as base64, in small pieces. */
export function* base64Pieces(bytes: Uint8Array): Iterable<string> {
  for (let at = 0; at < bytes.length; at += BYTES_AT_A_TIME) {
    yield asBuffer(bytes).toString('base64', at, at + BYTES_AT_A_TIME);
  }
}

/** The same for bytes that come in chunks of any size. */
export async function* streamBase64(chunks: AsyncIterable<Uint8Array>): AsyncIterable<string> {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += BYTES_AT_A_TIME) {
      const bytes = Buffer.concat([rest, chunk.subarray(at, at + BYTES_AT_A_TIME)]);
      const whole = bytes.length - (bytes.length % 3);
      yield bytes.toString('base64', 0, whole);
      rest = bytes.subarray(whole);
    }
  }
  yield rest.toString('base64');
}
