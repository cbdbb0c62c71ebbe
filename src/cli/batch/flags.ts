import { type Command, Option } from 'commander';
import type { CallerFlags } from '../client/caller-flags.js';
import { count, type Pair, pairs } from '../io/flag-values.js';
import { DateFormat } from './rows/table/dates.js';
import { NumberFormat } from './rows/table/numbers.js';

const DEFAULT_CONCURRENCY = 10;

export interface BatchFlags extends CallerFlags {
  readonly output?: string;
  readonly format?: 'csv' | 'jsonl';
  readonly inputFormat?: 'csv' | 'jsonl';
  readonly outputFormat?: 'csv' | 'jsonl';
  readonly concurrency: number;
  readonly rate?: number;
  readonly stopOnError?: boolean;
  readonly resume?: boolean;
  readonly retryFailed?: boolean;
  readonly resendUnknown?: boolean;
  readonly common?: string;
  readonly column?: readonly Pair[];
  readonly delimiter?: string;
  readonly headerRow?: number;
  readonly sheet?: string;
  readonly numberFormat?: NumberFormat;
  readonly dateFormat?: DateFormat;
}

export function withBatchFlags(command: Command): Command {
  const format = (flag: string, description: string): Option =>
    new Option(`${flag} <format>`, description).choices(['csv', 'jsonl']);
  return command
    .option('-o, --output <file>', 'where to write the results, with a journal beside them (default: standard output)')
    .addOption(format('--format', 'csv writes a table of results; for rows whose name does not show it, their format'))
    .addOption(format('--output-format', 'the format of the results (default: jsonl)'))
    .option('-c, --concurrency <calls>', 'how many calls at once', count(1), DEFAULT_CONCURRENCY)
    .option('--rate <calls>', 'how many calls a second at most', count(1))
    .option('--stop-on-error', 'start no more rows after one fails')
    .option('--json', 'print the closing statistics, or a failure to start, as JSON')
    .optionsGroup('Resuming:')
    .addOption(
      new Option('--resume', 'carry on with the run that wrote --output: send the rows that never went out').conflicts(
        'dryRun',
      ),
    )
    .option('--retry-failed', 'with --resume: also send the rows that failed')
    .option('--resend-unknown', 'with --resume: also send the rows whose outcome is unknown, as --idempotent does')
    .optionsGroup('Rows:')
    .addOption(format('--input-format', 'the format of the rows (default: by name, else by content)'))
    .option('--common <json|@file>', "input for every row; for XML-RPC, parameters before the row's")
    .option(
      '--column <name=key>',
      'the key for a column; an empty one skips it (repeatable)',
      pairs(/^(.+)=([^=]*)$/s, 'name=key'),
    )
    .option('--delimiter <character>', "the CSV's delimiter (default: the one in the header)")
    .option('--header-row <number>', "the row with the columns' names (default: the first that is not empty)", count(1))
    .option('--sheet <name>', 'the sheet of an .xlsx workbook (default: the only one with rows)')
    .option('--number-format <example>', 'how numbers are spelled, such as 1.234,56', (text) => new NumberFormat(text))
    .option('--date-format <pattern>', 'how dates are spelled, such as DD/MM/YYYY', (text) => new DateFormat(text))
    .optionsGroup('Options:');
}
