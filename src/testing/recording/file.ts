import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { CLOSING } from './format.js';

/** A recording that is being written. It is whole after each response, and adding one costs only that one's size. */
export class RecordingFile {
  readonly #path: string;
  /** The opening, then the responses. One has its place from when its request was sent, and is empty until it comes. */
  readonly #pieces: string[];
  /** The file as it was last written. */
  #written: { readonly ino: number; readonly size: number } | undefined;

  constructor(path: string, pieces: string[]) {
    this.#path = path;
    this.#pieces = pieces;
  }

  reserve(): number {
    return this.#pieces.push('') - 1;
  }

  fill(place: number, response: string): void {
    const rest = this.#pieces.slice(place + 1).join('') + CLOSING;
    this.#pieces[place] = response;
    if (!this.#insert(response, rest)) this.#replace();
  }

  /** False if there is no file yet, or another has changed it. */
  #insert(text: string, rest: string): boolean {
    if (!this.#written || !existsSync(this.#path)) return false;
    const file = openSync(this.#path, 'r+');
    try {
      const { ino, size } = fstatSync(file);
      if (ino !== this.#written.ino || size !== this.#written.size) return false;
      const bytes = Buffer.from(text + rest);
      const start = size - Buffer.byteLength(rest);
      this.#written = { ino, size: start + bytes.length };
      return writeSync(file, bytes, 0, bytes.length, start) === bytes.length;
    } finally {
      closeSync(file);
    }
  }

  /** Through a rename, so that another test process never reads half a file. */
  #replace(): void {
    const draft = `${this.#path}.${randomUUID()}.tmp`;
    mkdirSync(dirname(this.#path), { recursive: true });
    writeFileSync(draft, this.#pieces.join('') + CLOSING);
    this.#written = statSync(draft);
    renameSync(draft, this.#path);
  }
}
