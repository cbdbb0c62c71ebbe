#!/usr/bin/env node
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

void run(process.argv.slice(2), process).then((code) => {
  process.exitCode ??= code;
});
