#!/usr/bin/env node
import { EXIT } from './io/exit.js';
import { run } from './program.js';

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(process.exitCode ?? EXIT.brokenPipe);
});

void run(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
