import { List } from '../../common/list.js';
import type { BodySource } from '../messages/wire.js';

const HIGH_WATER_MARK = 64 * 1024;

/** Holds the chunks between the socket and a reader, and pauses the socket when the reader falls behind. */
export class Inbox implements BodySource {
  readonly #chunks = new List<Uint8Array>();
  #size = 0;
  #ended = false;
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(
    private readonly resume: () => void,
    readonly cancel: (reason: Error) => void,
  ) {}

  /** Returns whether there is room for more. */
  push(chunk: Uint8Array): boolean {
    if (chunk.length === 0) return true;
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    this.#wake?.();
    return this.#size < HIGH_WATER_MARK;
  }

  /** The chunks that have arrived are still given before the failure. */
  end(failure?: Error): void {
    this.#ended = true;
    this.#failure = failure;
    this.#wake?.();
  }

  async read(): Promise<Uint8Array | undefined> {
    if (this.#size === 0 && !this.#ended) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        this.resume();
      });
    }
    const chunk = this.#chunks.shift();
    if (chunk) this.#size -= chunk.length;
    else if (this.#failure) throw this.#failure;
    return chunk;
  }
}
