// The record of a run, from which its results can always be written anew. It is JSON Lines that only grows, and
// docs/batch.md describes each kind of line. A change that version 1 would not survive needs a new version.
import { fdatasyncSync, readSync, writeSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ValidationError } from '../../../common/errors.js';
import { failsTo, fileError } from '../../io/files.js';
import { stringify } from '../../io/json.js';
import { Ledger } from './ledger.js';
import { type Outcome, outcomeOf, type Result, unanswered } from './result.js';

const FORMAT = 'soap-hydra batch journal';
const VERSION = 1;
const MAX_ROW = 2 ** 32;

/** What decides which requests a run makes. Values that may hold a secret are hashes. */
export type Settings = Readonly<Record<string, string | undefined>>;

type Entry = Partial<Result & { format: string; version: number; settings: Settings; sending: number; finished: true }>;

export class Journal {
  readonly ledger = new Ledger();
  /** Those of the latest run. Absent if none has begun. */
  settings: Settings | undefined;
  /** Whether every row has a known outcome, and the results have been written. */
  isFinished = false;
  #size = 0;
  #failure: unknown;
  #flushing: Promise<unknown> = Promise.resolve();
  #nextFlush: Promise<void> | undefined;

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
  ) {}

  /** A new journal, in place of any that is there. */
  static async create(path: string, mode: number): Promise<Journal> {
    const journal = new Journal(path, await open(path, 'w+', mode).catch(failsTo('write', path)));
    // A power cut must not lose the file's name either. Windows cannot open a folder, and has no need to.
    const folder = await open(dirname(path)).catch(() => undefined);
    await folder?.sync().catch(() => {});
    await folder?.close();
    return journal;
  }

  /** The journal that is there, if any. A last line that was cut short never counted, and is written over. */
  static async open(path: string): Promise<Journal | undefined> {
    const handle = await open(path, 'r+').catch((cause: NodeJS.ErrnoException) =>
      cause.code === 'ENOENT' ? undefined : failsTo('read', path)(cause),
    );
    if (!handle) return undefined;
    const journal = new Journal(path, handle);
    try {
      await journal.#load();
      return journal;
    } catch (error) {
      await handle.close();
      throw error instanceof ValidationError ? error : fileError('read', path, error);
    }
  }

  /** Notes that a run begins. Rows that the last one left under way will get no reply. */
  async begin(settings: Settings): Promise<void> {
    await this.handle.truncate(this.#size).catch(failsTo('write', this.path));
    this.#append({ format: FORMAT, version: VERSION, settings });
    for (const row of this.ledger.rows()) if (this.ledger.stateOf(row) === 'sending') this.#append(unanswered(row));
  }

  /** The row may go once this has been flushed. */
  noteSending(row: number): void {
    this.#append({ sending: row });
  }

  /** `line` is the result as JSON. */
  noteResult(result: Result, line: string): void {
    this.#append(result, line);
  }

  async finish(): Promise<void> {
    this.#append({ finished: true });
    await this.flush();
  }

  /** Waits until all that has been noted is on the disk. Rows that wait together share one write. */
  flush(): Promise<void> {
    this.#nextFlush ??= this.#flushing.then(() => {
      const flushing = this.handle.datasync().catch((cause) => this.#fail(cause));
      this.#nextFlush = undefined;
      this.#flushing = flushing.catch(() => {});
      return flushing;
    });
    return this.#nextFlush;
  }

  flushNow(): void {
    try {
      fdatasyncSync(this.handle.fd);
    } catch (cause) {
      this.#fail(cause);
    }
  }

  outcomeOf(row: number): Outcome | undefined {
    const state = this.ledger.stateOf(row);
    return state === 'sending' ? 'unknown' : state;
  }

  /** The row's result, as JSON. */
  lineOf(row: number): string | undefined {
    const state = this.ledger.stateOf(row);
    if (state === undefined || state === 'sending') return state && stringify(unanswered(row));
    const { start, length } = this.ledger.placeOf(row);
    const bytes = Buffer.allocUnsafe(length);
    if (readSync(this.handle.fd, bytes, 0, length, start) < length) throw this.#damaged(`the result of row ${row}`);
    return bytes.toString();
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  /** After one write has failed there are no more, so that only the last line can be a part of one. */
  #append(entry: Entry, line = stringify(entry)): void {
    if (this.#failure) throw this.#failure;
    const bytes = Buffer.from(`${line}\n`);
    try {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.handle.fd, bytes, done, bytes.length - done, this.#size + done);
      }
    } catch (cause) {
      this.#fail(cause);
    }
    this.#apply(entry, bytes.length - 1);
  }

  #fail(cause: unknown): never {
    this.#failure ??= fileError('write', this.path, cause);
    throw this.#failure;
  }

  /** Whether the entry is one of the known kinds. */
  #apply(entry: Entry, length: number): boolean {
    const { row = entry.sending, ok, settings } = entry;
    const isRow = Number.isInteger(row) && Number(row) > 0 && Number(row) < MAX_ROW;
    if (isRow)
      this.ledger.set(Number(row), ok === undefined ? 'sending' : outcomeOf(entry as Result), this.#size, length);
    this.settings = settings ?? this.settings;
    this.isFinished = entry.finished === true;
    this.#size += length + 1;
    return this.settings !== undefined && (isRow || settings !== undefined || this.isFinished);
  }

  async #load(): Promise<void> {
    let pieces: Buffer[] = [];
    let number = 0;
    for await (const chunk of this.handle.createReadStream({ start: 0, autoClose: false }) as AsyncIterable<Buffer>) {
      let start = 0;
      for (let end = chunk.indexOf(10); end >= 0; end = chunk.indexOf(10, start)) {
        this.#read(Buffer.concat([...pieces, chunk.subarray(start, end)]), ++number);
        [pieces, start] = [[], end + 1];
      }
      pieces.push(chunk.subarray(start));
    }
  }

  #read(line: Buffer, number: number): void {
    let entry: Entry;
    try {
      entry = Object(JSON.parse(line.toString()));
    } catch {
      throw this.#damaged(`line ${number}`);
    }
    if (entry.format === FORMAT && entry.version !== VERSION) {
      throw new ValidationError(
        `${this.path} has version ${entry.version} of its format. Upgrade soap-hydra to read it.`,
      );
    }
    if (!this.#apply(entry, line.length)) throw this.#damaged(`line ${number}`);
  }

  #damaged(place: string): ValidationError {
    return new ValidationError(`${this.path} is damaged at ${place}, so it cannot tell which rows were sent.`);
  }
}
