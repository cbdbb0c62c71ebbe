#!/usr/bin/env node
import { inCommandTerms } from './io/advice.js';
import { printable } from './io/context.js';
import { EXIT } from './io/exit.js';
import { fileError } from './io/files.js';
import { run } from './program.js';

// A closed pipe or terminal must not end the process, which may have calls under way whose results are due.
process.stderr.on('error', () => {});
process.stdout.on('error', () => {});
process.stdout.once('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, closes the pipe.
  if (error.code === 'EPIPE') process.exitCode ??= EXIT.brokenPipe;
  else {
    process.stderr.write(`${fileError('write', 'standard output', error).message}\n`);
    process.exitCode = EXIT.cutShort;
  }
});

// The library's warnings name its options, and Node's own listener would print them as they are.
process.removeAllListeners('warning').on('warning', ({ message }) => {
  process.stderr.write(`Warning: ${printable(inCommandTerms(message))}\n`);
});

void run(process.argv.slice(2), process).then((code) => {
  process.exitCode ??= code;
});
