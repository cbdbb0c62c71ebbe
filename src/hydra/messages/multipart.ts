import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDate, isUint8Array } from 'node:util/types';
import { ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { entriesOf, type FieldValue, fieldText, isFields } from './fields.js';
import { headerValue } from './headers.js';
import { type Message, snapshotBytes } from './message.js';

/** A file in a multipart body: read from `path` while it is sent, or given as `data`. */
export type FilePart = ({ readonly path: string | URL } | { readonly data: string | Uint8Array }) & {
  /** Default: the last part of `path`, or else the field's name. */
  readonly filename?: string | undefined;
  /** Default: `application/octet-stream`. */
  readonly contentType?: string | undefined;
};

/** A value in a multipart body. */
export type PartValue = FieldValue | FilePart | Blob | Uint8Array;

export type Parts = FormData | Readonly<Record<string, PartValue | readonly PartValue[]>>;

interface Content {
  readonly length: number;
  open(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

interface Part {
  /** A file on disk is looked at only when the request is about to be sent. */
  readonly content: Content | (() => Promise<Content>);
  /** Present for a file. */
  readonly filename?: string | undefined;
  readonly contentType?: string | undefined;
}

/** A `multipart/form-data` body of known length, whose files are read as it is sent. */
export function multipartMessage(fields: Parts): () => Promise<Message> {
  const boundary = `soap-hydra-${randomUUID()}`;
  const pieces: Part['content'][] = [];
  for (const [name, value] of Symbol.iterator in fields ? (fields as FormData) : entriesOf(fields, 'multipart')) {
    const path = `multipart.${name}`;
    const { content, filename, contentType } = partOf(name, value, path);
    let head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`;
    if (filename !== undefined) {
      const type = headerValue(contentType || 'application/octet-stream', `${path}.contentType`);
      head += `; filename=${quote(filename)}\r\nContent-Type: ${type}`;
    }
    pieces.push(inMemory(`${head}\r\n\r\n`), content, inMemory('\r\n'));
  }
  pieces.push(inMemory(`--${boundary}--\r\n`));
  return async () => {
    const contents: Content[] = [];
    for (const piece of pieces) contents.push(typeof piece === 'function' ? await piece() : piece);
    return {
      headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
      body: {
        length: contents.reduce((sum, content) => sum + content.length, 0),
        async *open() {
          for (const content of contents) yield* content.open();
        },
      },
    };
  };
}

function partOf(name: string, value: unknown, path: string): Part {
  if (isUint8Array(value)) return { content: inMemory(value), filename: name };
  if (value instanceof Blob) {
    const filename = 'name' in value ? String(value.name) : name;
    return { content: { length: value.size, open: () => value.stream() }, filename, contentType: value.type };
  }
  if (!isFields(value) || isDate(value)) return { content: inMemory(fieldText(value, path)) };
  const file = value as FilePart;
  const { filename, contentType } = file;
  if ('path' in file) {
    const location = file.path instanceof URL ? fileURLToPath(file.path) : file.path;
    return { content: () => onDisk(location, path), filename: filename ?? basename(location), contentType };
  }
  if (typeof file.data !== 'string' && !isUint8Array(file.data)) {
    throw new ValidationError('must have a path, or data as text or bytes', { path });
  }
  return { content: inMemory(file.data), filename: filename ?? name, contentType };
}

function inMemory(data: string | Uint8Array): Content {
  const bytes = typeof data === 'string' ? Buffer.from(data) : snapshotBytes(data);
  return { length: bytes.length, open: () => [bytes] };
}

async function onDisk(file: string, path: string): Promise<Content> {
  try {
    await access(file, constants.R_OK);
    const info = await stat(file);
    if (!info.isFile()) throw new Error(`${file} is not a regular file`);
    return { length: info.size, open: () => createReadStream(file) };
  } catch (cause) {
    throw new ValidationError(`cannot be read: ${messageOf(cause)}`, { path, cause });
  }
}

/** Escapes as browsers do, so that a name cannot end its quotes or its line. */
function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
