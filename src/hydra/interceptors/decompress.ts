import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { type Subject, transportError } from '../messages/failures.js';
import { valuesOf } from '../messages/headers.js';
import { type Reader, readWhole } from '../messages/read-whole.js';
import { type BodySource, type Send, sourceOf, type WireResponse } from '../messages/wire.js';

const SETTINGS = { chunkSize: 64 * 1024 };
const MAX_LAYERS = 4;

/** Each is given the body's first byte. */
const DECODERS = new Map<string, (first: number) => Transform>([
  ['gzip', () => createGunzip(SETTINGS)],
  ['x-gzip', () => createGunzip(SETTINGS)],
  ['br', () => createBrotliDecompress(SETTINGS)],
  // Many servers leave out the zlib wrapper, whose first byte always ends in 8.
  ['deflate', (first) => ((first & 0x0f) === 8 ? createInflate(SETTINGS) : createInflateRaw(SETTINGS))],
]);

/** Undoes `Content-Encoding`. */
export function decompress<Attempt extends Reader>(next: Send<Attempt>): Send<Attempt> {
  return (request, attempt) =>
    next(request, attempt).then((response) =>
      response.headers['content-encoding'] === undefined ? response : decompressed(response, attempt),
    );
}

/** Old servers put a charset or `none` in the header, which is ignored. */
export async function decompressed(response: WireResponse, attempt: Reader): Promise<WireResponse> {
  const { call } = attempt;
  const named = valuesOf(response.headers['content-encoding']).join().toLowerCase().split(',');
  const codings = named.map((name) => name.trim()).filter((name) => DECODERS.has(name));
  if (codings.length === 0) return response;

  let source = response.source ?? sourceOf(response.body);
  if (codings.length > MAX_LAYERS) {
    const error = transportError(call, 'BAD_RESPONSE', `the response is compressed ${codings.length} times over.`);
    source.cancel(error);
    throw error;
  }
  for (const coding of codings.reverse()) source = decoding(source, coding, call);
  return response.source ? { ...response, source } : { ...response, body: await readWhole(source, attempt) };
}

function decoding(source: BodySource, coding: string, call: Subject): BodySource {
  const chunks = decode(source, coding, call);
  return {
    read: async () => (await chunks.next()).value,
    cancel(reason) {
      source.cancel(reason);
      void chunks.return(undefined);
    },
  };
}

// It gives out all that one chunk holds before it takes the next, so a failure never costs bytes that did arrive.
async function* decode(source: BodySource, coding: string, call: Subject): AsyncGenerator<Uint8Array, undefined> {
  let input = await source.read();
  if (input === undefined) return;
  const decoder = DECODERS.get(coding)?.(input[0] as number) as Transform;
  let wake = () => {};
  decoder.on('readable', () => wake()).on('close', () => wake());
  decoder.on('error', () => wake());

  async function* drainUntil(done: () => boolean): AsyncGenerator<Uint8Array> {
    for (;;) {
      const output: Buffer | null = decoder.read();
      if (output) yield output;
      else if (decoder.errored) throw undecodable(call, coding, decoder.errored);
      else if (done() || decoder.destroyed) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    for (; input; input = await source.read()) {
      let consumed = false;
      decoder.write(input, () => {
        consumed = true;
        wake();
      });
      yield* drainUntil(() => consumed);
    }
    decoder.end();
    yield* drainUntil(() => false);
  } finally {
    decoder.destroy();
  }
}

function undecodable(call: Subject, coding: string, cause: NodeJS.ErrnoException): Error {
  if (cause.code === 'Z_BUF_ERROR') return transportError(call, 'TRUNCATED', `the ${coding} data ends early.`, cause);
  const problem = `the response is not the ${coding} that it claims to be. Try setting compression to false.`;
  return transportError(call, 'BAD_RESPONSE', problem, cause);
}
