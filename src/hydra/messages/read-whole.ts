import type { Cancellable } from '../../common/cancellable.js';
import { type Subject, tooLargeError } from './failures.js';
import type { BodySource } from './wire.js';

/** What reading a body needs of its attempt. */
export interface Reader extends Pick<Cancellable, 'race'> {
  readonly call: Subject;
  /** The largest body to buffer. */
  readonly maxBytes: number;
  /**
   * Counts bytes that are kept in memory, with how many are `toCome` if that is known. Before more are taken in, the
   * promise must resolve, if there is one.
   */
  buffer(bytes: number, toCome?: number): Promise<void> | undefined;
}

/** Buffers a body, within the attempt's limits. */
export async function readWhole(source: BodySource, reader: Reader): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for (let chunk = await reader.race(source.read()); chunk; chunk = await reader.race(source.read())) {
      size += chunk.length;
      if (size > reader.maxBytes) throw tooLargeError(reader.call, reader.maxBytes);
      chunks.push(chunk);
      await reader.race(reader.buffer(chunk.length));
    }
  } catch (error) {
    source.cancel(error as Error);
    throw error;
  }
  return Buffer.concat(chunks, size);
}
