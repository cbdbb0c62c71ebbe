import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ParseError, ValidationError } from '../../common/errors.js';
import { createDecoder, type Decoder } from '../../xml/read/decode.js';

/** As much of the command's context as reading needs. */
interface Input {
  readonly process: { readonly stdin: Readable };
}

/** A file, or standard input for `-`. */
export async function readBytes(path: string, context: Input): Promise<Buffer> {
  try {
    return await (path === '-' ? buffer(context.process.stdin) : readFile(path));
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

/** A file's text, as `textDecoder` reads it. */
export async function readText(path: string, context: Input, encoding?: string): Promise<string> {
  const bytes = await readBytes(path, context);
  const decode = textDecoder(bytes, path, encoding);
  return (decode(bytes) + decode()).replace(/^\uFEFF+/, '');
}

/** Reads text by its byte order mark, else in the given encoding, else as UTF-8. Bytes that do not fit are refused. */
export function textDecoder(start: Buffer, path: string, encoding?: string): Decoder {
  if (isZip(start) || start.toString('latin1', 0, 4) === '\xd0\xcf\x11\xe0') {
    throw new ValidationError(
      `${path} is a workbook or an archive, not text. Save it as CSV (UTF-8), or for a batch as .xlsx without a password.`,
    );
  }
  const explaining = <Value>(read: () => Value): Value => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      const problem = /is unknown/.test(error.message)
        ? `The encoding ${encoding} is unknown`
        : `${path} is not valid ${encoding ?? 'UTF-8'}`;
      throw new ValidationError(`${problem}. Name the real encoding, as in --encoding windows-1252.`);
    }
  };
  // Naming UTF-8 keeps an XML declaration inside a cell from being taken for the file's own.
  const charset = encoding ?? (start[0] === 0 || start[1] === 0 ? undefined : 'utf-8');
  const decode = explaining(() => createDecoder(start, { charset }));
  return (bytes) => explaining(() => decode(bytes));
}

export function isZip(start: Buffer): boolean {
  return start.toString('latin1', 0, 4) === 'PK\x03\x04';
}

export async function writeText(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (cause) {
    throw fileError('write', path, cause);
  }
}

export function fileError(verb: string, path: string, cause: unknown): ValidationError {
  const { code } = cause as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    ENOENT: 'there is no such file or folder',
    EISDIR: 'it is a folder',
    EACCES: 'permission denied',
    ENOSPC: 'the disk is full',
    EDQUOT: 'the disk quota is used up',
    EFBIG: 'the file has reached the limit of its size',
    EBUSY: 'another program has it open',
    EROFS: 'the disk is read-only',
    EPIPE: 'its reader has gone',
  };
  return new ValidationError(`Cannot ${verb} ${path}: ${reasons[code ?? ''] ?? code}.`, { cause });
}

/** For a promise's `catch`. */
export function failsTo(verb: string, path: string): (cause: unknown) => never {
  return (cause) => {
    throw fileError(verb, path, cause);
  };
}
