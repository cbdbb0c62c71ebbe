import { createHash, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat, unlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { ValidationError } from '../../../common/errors.js';
import { failsTo, textDecoder } from '../../io/files.js';

/** Small enough for the text of one block to die young. */
const BLOCK_BYTES = 64 * 1024;

/** The bytes of a batch's input, to be read several times. They are the same each time, or reading fails. */
export class InputFile {
  /** The first bytes. */
  start: Buffer = Buffer.alloc(0);
  sha256 = '';
  readonly #digests: string[] = [];

  private constructor(
    readonly path: string,
    readonly handle: FileHandle,
  ) {}

  /** `-` is standard input. */
  static async open(path: string, stdin: Readable): Promise<InputFile> {
    const file = new InputFile(path, await openSeekable(path, stdin));
    const whole = createHash('sha256');
    for (let block = await file.#block(0); block.length > 0; block = await file.#block(file.#digests.length)) {
      if (file.#digests.push(digestOf(block)) === 1) file.start = block;
      whole.update(block);
    }
    file.sha256 = whole.digest('hex');
    return file;
  }

  async *bytes(): AsyncGenerator<Buffer> {
    for (const [index, digest] of this.#digests.entries()) {
      const block = await this.#block(index);
      if (digestOf(block) !== digest) {
        throw new ValidationError(`${this.path} was changed during the run. To go on, put it back as it was.`);
      }
      yield block;
    }
  }

  /** The text, in pieces. The first is the `opening`. */
  async *text(encoding: string | undefined): AsyncGenerator<string> {
    const decode = textDecoder(this.start, this.path, encoding);
    let isFirst = true;
    for await (const block of this.bytes()) {
      yield isFirst ? decode(block).replace(/^\uFEFF+/, '') : decode(block);
      isFirst = false;
    }
    yield decode();
  }

  /** The text of the first block. */
  opening(encoding: string | undefined): string {
    return textDecoder(this.start, this.path, encoding)(this.start).replace(/^\uFEFF+/, '');
  }

  async #block(index: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    let length = 0;
    for (let more = true; more && length < BLOCK_BYTES; ) {
      const { bytesRead } = await this.handle
        .read(buffer, length, BLOCK_BYTES - length, index * BLOCK_BYTES + length)
        .catch(failsTo('read', this.path));
      length += bytesRead;
      more = bytesRead > 0;
    }
    return buffer.subarray(0, length);
  }
}

function digestOf(block: Buffer): string {
  return createHash('sha256').update(block).digest('base64');
}

/** What comes through a pipe is copied to a file that has no name, and so goes with the process. */
async function openSeekable(path: string, stdin: Readable): Promise<FileHandle> {
  if (path !== '-' && (await stat(path).catch(failsTo('read', path))).isFile()) {
    return open(path).catch(failsTo('read', path));
  }
  const name = join(tmpdir(), `soap-hydra-${randomUUID()}`);
  const copy = await open(name, 'wx+', 0o600).catch(failsTo('write', name));
  try {
    await unlink(name);
    await writeFile(copy, path === '-' ? stdin : createReadStream(path));
    return copy;
  } catch (cause) {
    await copy.close();
    const isWriting = (cause as NodeJS.ErrnoException).syscall === 'write';
    return isWriting ? failsTo('write', name)(cause) : failsTo('read', path)(cause);
  }
}
