import type { Context } from '../io/context.js';
import { isZip } from '../io/files.js';
import type { BatchFlags } from './flags.js';
import type { InputFile } from './rows/input-file.js';

const CSV_NAME = /\.[ct]sv$/i;
const JSON_NAME = /\.(?:jsonl|ndjson|json)$/i;

export type InputFormat = 'csv' | 'jsonl' | 'xlsx';

export interface Formats {
  readonly input: InputFormat;
  readonly output: 'csv' | 'jsonl';
}

/** `--format` is about the rows or the results. The names of the two files show which of them needs it. */
export function formatsOf(file: InputFile, flags: BatchFlags, context: Context): Formats {
  const { format, inputFormat, outputFormat, output = '-' } = flags;
  const content = isZip(file.start) ? 'xlsx' : /^\s*[{[]/.test(file.opening(flags.encoding)) ? 'jsonl' : 'csv';
  const named = CSV_NAME.test(file.path) ? 'csv' : JSON_NAME.test(file.path) ? 'jsonl' : undefined;
  const isEvident = inputFormat !== undefined || content !== 'csv' || named === 'csv';
  const isForResults =
    format === 'csv'
      ? outputFormat === undefined && (CSV_NAME.test(output) || (isEvident && !JSON_NAME.test(output)))
      : named === 'csv' && content === 'csv';
  const results = outputFormat ?? (isForResults ? format : undefined);

  if (results === undefined && CSV_NAME.test(output)) {
    context.warn(`Warning: ${output} gets JSON Lines, in spite of its name. For a table, add --format csv.`);
  } else if (format === 'csv' && outputFormat === undefined && !CSV_NAME.test(output) && !JSON_NAME.test(output)) {
    // Standard error is one JSON document under --json.
    if (!flags.json) context.warn(isForResults ? TAKEN_FOR_RESULTS : TAKEN_FOR_ROWS);
  }
  const input = inputFormat ?? (isForResults ? undefined : format) ?? named ?? content;
  return { input: content === 'xlsx' ? content : input, output: results ?? 'jsonl' };
}

const TAKEN_FOR_RESULTS = '--format csv writes the results as a table. For JSON Lines, write --input-format csv.';
const TAKEN_FOR_ROWS = '--format csv names the format of the rows here. For a table, write --output-format csv.';
