import { createHash } from 'node:crypto';
import { Command } from 'commander';
import { ValidationError } from '../common/errors.js';
import { redactUrl } from '../common/secrets.js';
import { type BatchFlags, withBatchFlags } from './batch/flags.js';
import { formatsOf } from './batch/formats.js';
import { Results } from './batch/results/results.js';
import { InputFile } from './batch/rows/input-file.js';
import { openRows, withCommon } from './batch/rows/open.js';
import { Run } from './batch/run.js';
import { prepareOperation } from './client/caller.js';
import { TARGET_HELP, withCallerFlags } from './client/caller-flags.js';
import { withConnectionFlags, withHydra } from './client/connection.js';
import { readInput } from './client/input.js';
import type { Context } from './io/context.js';
import { stringify } from './io/json.js';

const EXAMPLES = `
Examples:
  soap-hydra batch shop.wsdl GetCustomer customers.csv -c 20 -o results.jsonl
  soap-hydra batch bank.wsdl Pay payments.xlsx -o paid.csv --format csv --resume`;

export function batchCommand(context: Context): Command {
  const command = new Command('batch')
    .description('Make one call for each row of a CSV, .xlsx or JSON Lines file, in parallel.')
    .argument('<target>', TARGET_HELP)
    .argument('<operation>', 'the SOAP operation or XML-RPC method')
    .argument('<file>', 'the rows, or - for standard input')
    .addHelpText('after', EXAMPLES);
  return withConnectionFlags(withCallerFlags(withBatchFlags(command))).action(
    async (target: string, operation: string, path: string, flags: BatchFlags) => {
      if ((flags.retryFailed || flags.resendUnknown) && !flags.resume) {
        throw new ValidationError(
          '--retry-failed and --resend-unknown go with --resume. Without it, all rows are sent.',
        );
      }
      const file = await InputFile.open(path, context.process.stdin);
      context.exitCode = await batch(target, operation, file, flags, context).finally(() => file.handle.close());
    },
  );
}

async function batch(target: string, name: string, file: InputFile, flags: BatchFlags, context: Context) {
  const formats = formatsOf(file, flags, context);
  const common = await readInput(flags.common, '--common', flags, context);
  const inputOf = withCommon(common, flags.xmlrpc === true);
  const operation = await prepareOperation(target, name, flags, context);
  const rows = await openRows(file, formats.input, { name, shape: operation.input }, flags);

  const hashOf = (value: unknown): string | undefined =>
    value === undefined
      ? undefined
      : createHash('sha256')
          .update(context.hide(stringify(value)))
          .digest('hex');
  const settings = {
    input: file.sha256,
    operation: name,
    endpoint: operation.endpoint && context.hide(redactUrl(operation.endpoint)),
    '--input-format': formats.input,
    '--encoding': flags.encoding,
    '--sheet': flags.sheet,
    '--delimiter': flags.delimiter,
    '--header-row': flags.headerRow?.toString(),
    '--column': flags.column && stringify(flags.column.toSorted()),
    '--number-format': flags.numberFormat?.example,
    '--date-format': flags.dateFormat?.example,
    '--exact': flags.exact ? 'on' : undefined,
    '--common': hashOf(common),
  };
  const withMark = (flags.output ?? '-') !== '-' || !context.process.stdout.isTTY;
  const style = { shape: operation.output, decimalMark: flags.numberFormat?.decimalMark, withMark };
  const table = formats.output === 'csv' ? style : undefined;
  const results = new Results({ rows, input: await file.handle.stat(), settings, table, flags }, context);

  const limits = { maxConcurrency: flags.concurrency, rateLimit: flags.rate ? { limit: flags.rate } : undefined };
  return await withHydra(flags, context, { ...limits, onComplete: context.noteCall }, async (hydra) => {
    const caller = operation.on(hydra);
    try {
      await results.open();
      return await new Run({ rows, inputOf, hydra, caller, results, flags, context }).toEnd();
    } finally {
      await results.close();
    }
  });
}
