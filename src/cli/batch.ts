import { once } from 'node:events';
import { open, realpath, stat } from 'node:fs/promises';
import { Command, Option } from 'commander';
import { ValidationError } from '../common/errors.js';
import type { Hydra } from '../hydra/hydra.js';
import { isRecord } from '../wsdl/codec/output.js';
import { ProgressBar, summaryText } from './batch/progress.js';
import { jsonLinesRows } from './batch/rows/jsonl.js';
import type { Row } from './batch/rows/row.js';
import {
  type Caller,
  type CallerFlags,
  exactNumber,
  prepareCaller,
  readInput,
  TARGET_HELP,
  withCallerFlags,
} from './client/caller.js';
import { count, pairs, withConnectionFlags, withHydra } from './client/connection.js';
import type { Context } from './io/context.js';
import { EXIT } from './io/exit.js';
import { failureOf } from './io/failure.js';
import { fileError, readText } from './io/files.js';
import { stringify } from './io/json.js';

const DEFAULT_CONCURRENCY = 10;

interface BatchFlags extends CallerFlags {
  readonly output?: string;
  readonly format?: 'csv' | 'jsonl';
  readonly delimiter?: string;
  readonly headerRow?: number;
  readonly column?: readonly (readonly [string, string])[];
  readonly common?: string;
  readonly concurrency: number;
  readonly rate?: number;
  readonly stopOnError?: boolean;
}

/** Where the results go. */
interface Sink {
  write(line: string): Promise<unknown>;
  close(): Promise<unknown>;
}

export function batchCommand(context: Context): Command {
  const command = new Command('batch')
    .description('Make one call for each row of a CSV or JSON Lines file, in parallel.')
    .argument('<target>', TARGET_HELP)
    .argument('<operation>', 'the SOAP operation or XML-RPC method')
    .argument('<file>', 'the rows, or - for standard input')
    .option('-o, --output <file>', 'where to write the results, as JSON Lines (default: standard output)')
    .option('-c, --concurrency <calls>', 'how many calls at once', count(1), DEFAULT_CONCURRENCY)
    .option('--rate <calls>', 'how many calls a second at most', count(1))
    .option('--stop-on-error', 'start no more rows after one fails')
    .option('--common <json|@file>', "input for every row; for XML-RPC, parameters before the row's")
    .addOption(
      new Option('--format <format>', 'the format of the rows (default: by name, else by content)').choices([
        'csv',
        'jsonl',
      ]),
    )
    .option(
      '--column <name=key>',
      'the key for a CSV column; an empty one skips it (repeatable)',
      pairs(/^(.+)=([^=]*)$/s, 'name=key'),
    )
    .option('--delimiter <character>', "the CSV's delimiter (default: the one in the header)")
    .option('--header-row <number>', "the row with the columns' names (default: the first that is not empty)", count(1))
    .option('--json', 'print the closing statistics, or a failure to start, as JSON')
    .addHelpText('after', '\nExample:\n  soap-hydra batch shop.wsdl GetCustomer customers.csv -c 20 -o results.jsonl');
  return withConnectionFlags(withCallerFlags(command)).action(
    async (target: string, operation: string, file: string, flags: BatchFlags) => {
      const rows = withCommon(
        await readRows(file, flags, context),
        await readInput(flags.common, '--common', flags, context),
        flags,
      );
      const createCaller = await prepareCaller(target, operation, flags, context);
      const limits = { maxConcurrency: flags.concurrency, rateLimit: flags.rate ? { limit: flags.rate } : undefined };
      await withHydra(flags, context, limits, async (hydra) => {
        const caller = createCaller(hydra);
        const sink = await openSink(flags, file, context);
        await runRows(rows, caller, hydra, sink, flags, context).finally(() => sink.close());
      });
    },
  );
}

async function runRows(
  rows: readonly Row[],
  caller: Caller,
  hydra: Hydra,
  sink: Sink,
  flags: BatchFlags,
  context: Context,
) {
  const { process } = context;
  const bar = new ProgressBar(process.stderr, rows.length);
  const sharesTerminal = flags.output === undefined && 'isTTY' in process.stdout;
  // The calls under way are left to finish, so that every row that was sent has its result. A second Ctrl-C ends all.
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt);
  const task = async (row: Row): Promise<object> => {
    if (!flags.dryRun) return { value: (await caller.call(row.input())) ?? null };
    const xml = await caller.envelope(row.input());
    return { request: flags.showSecrets ? xml : context.redactRequest(xml) };
  };

  const started = performance.now();
  let [succeeded, failed] = [0, 0];
  bar.update(0, 0);
  try {
    for await (const outcome of hydra.each(rows, task, {
      signal: interruption.signal,
      stopOnError: flags.stopOnError,
    })) {
      if (outcome.ok) succeeded += 1;
      else failed += 1;
      if (sharesTerminal) bar.clear();
      const result = outcome.ok ? outcome.value : { error: failureOf(outcome.error, context) };
      await sink.write(`${stringify({ row: outcome.item.number, ok: outcome.ok, ...result })}\n`);
      bar.update(succeeded + failed, failed);
    }
  } finally {
    process.off('SIGINT', interrupt);
    bar.clear();
  }
  const notStarted = rows.length - succeeded - failed;
  const milliseconds = Math.round(performance.now() - started);
  const summary = { rows: rows.length, succeeded, failed, notStarted, milliseconds, stats: hydra.stats() };
  process.stderr.write(`${flags.json ? stringify(summary) : summaryText(summary)}\n`);
  context.exitCode = interruption.signal.aborted ? EXIT.interrupted : failed > 0 ? EXIT.fault : EXIT.ok;
}

/** The whole file is read first, so that one that is broken halfway sends nothing. */
async function readRows(file: string, flags: BatchFlags, context: Context): Promise<Row[]> {
  const text = await readText(file, context, flags.encoding);
  const isJson = /\.(?:jsonl|ndjson|json)$/i.test(file) || (!/\.[ct]sv$/i.test(file) && /^\s*[{[]/.test(text));
  const { delimiter, headerRow } = flags;
  if (delimiter === '') throw new ValidationError('--delimiter cannot be empty.');
  const rows = (flags.format ? flags.format === 'jsonl' : isJson)
    ? jsonLinesRows(text, exactNumber(flags))
    : (await import('./batch/rows/csv.js')).csvRows(text, {
        delimiter,
        headerRow,
        columns: new Map(flags.column),
        positional: flags.xmlrpc === true,
      });
  if (rows.length === 0)
    throw new ValidationError(`${file} has no rows to call with. A CSV file needs a header and a row below it.`);
  return rows;
}

function withCommon(rows: readonly Row[], common: unknown, { xmlrpc }: BatchFlags): readonly Row[] {
  if (common === undefined) return rows;
  if (!xmlrpc && !isRecord(common)) throw new ValidationError('--common must be a JSON object.');
  return rows.map(({ number, input }) => ({
    number,
    input: () => (xmlrpc ? [common, input()].flat() : overlay(common, input())),
  }));
}

function overlay(base: unknown, own: unknown): unknown {
  if (!isRecord(base) || !isRecord(own)) return own;
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(own)) merged.set(key, overlay(merged.get(key), value));
  return Object.fromEntries(merged);
}

async function openSink(
  { output: path, dryRun }: BatchFlags,
  input: string,
  { process: { stdout } }: Context,
): Promise<Sink> {
  if (path === undefined || path === '-') {
    return { write: async (line) => stdout.write(line) || once(stdout, 'drain'), close: async () => {} };
  }
  const [target, source] = await Promise.all([path, input].map((name) => realpath(name).catch(() => undefined)));
  if (target !== undefined && target === source)
    throw new ValidationError('--output would overwrite the input. Name another file.');
  if (dryRun && target !== undefined && (await stat(target)).size > 0) {
    throw new ValidationError(`A dry run would overwrite ${path}, which may hold real results. Name another file.`);
  }
  const failing = (cause: unknown): never => {
    throw fileError('write', path, cause);
  };
  const file = await open(path, 'w').catch(failing);
  return { write: (line) => file.appendFile(line).catch(failing), close: () => file.close() };
}
