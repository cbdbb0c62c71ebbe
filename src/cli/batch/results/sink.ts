import { appendFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { failsTo, fileError } from '../../io/files.js';

const CHUNK_LENGTH = 64 * 1024;

/** A file or standard output. A write ends when the system has taken the text, or has refused it. */
export interface Sink {
  write(text: string): Promise<void>;
  close(): Promise<void>;
}

/** Empties the file. */
export async function fileSink(path: string): Promise<Sink> {
  const failing = failsTo('write', path);
  const file = await open(path, 'w').catch(failing);
  // A disk takes a line in less time than a trip to another thread. A pipe may make it wait.
  const isDisk = (await file.stat()).isFile();
  const write = async (text: string) => (isDisk ? appendFileSync(file.fd, text) : await file.appendFile(text));
  return { write: (text) => write(text).catch(failing), close: () => file.close().catch(failing) };
}

export function streamSink(stream: Writable): Sink {
  return {
    write: (text) =>
      new Promise((resolve, reject) => {
        stream.write(text, (cause) => (cause ? reject(fileError('write', 'standard output', cause)) : resolve()));
      }),
    close: async () => {},
  };
}

/** Writes many short texts as few long ones. */
export async function writeAll(sink: Sink, texts: AsyncIterable<string> | Iterable<string>): Promise<void> {
  let chunk = '';
  for await (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_LENGTH) continue;
    await sink.write(chunk);
    chunk = '';
  }
  if (chunk !== '') await sink.write(chunk);
}
