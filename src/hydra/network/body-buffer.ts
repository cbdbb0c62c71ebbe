/** By this size the byte budget has set the whole length aside. */
const LARGE = 256 * 1024;

/** Collects a body. A large one of known length is copied to its place as it comes, so that it is never held twice. */
export class BodyBuffer {
  #chunks: Buffer[] = [];
  #whole: Buffer | undefined;
  #size = 0;

  /** `length` is that of the whole body, or NaN. */
  add(chunk: Buffer, length: number): void {
    if (this.#whole === undefined && this.#size > LARGE && length > this.#size) {
      this.#whole = Buffer.allocUnsafe(length);
      Buffer.concat(this.#chunks.splice(0)).copy(this.#whole);
    }
    if (this.#whole) chunk.copy(this.#whole, this.#size);
    else this.#chunks.push(chunk);
    this.#size += chunk.length;
  }

  /** Gives the body, and lets go of it. */
  take(): Buffer {
    const chunks = this.#whole ? [this.#whole.subarray(0, this.#size)] : this.#chunks;
    this.#whole = undefined;
    this.#chunks = [];
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  }
}
