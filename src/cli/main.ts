#!/usr/bin/env node
import { EXIT } from './invocation.js';
import { run } from './program.js';

let lost = false;

// A reader such as `head` may close the pipe early. That is its choice, and no error of ours.
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE') return;
  process.stderr.write(`error: the output is lost: ${message}\n`);
  [lost, process.exitCode] = [true, EXIT.error];
});

// Not `await`: the command is bundled as CommonJS. Should it end with no answer, 0 would mean allowed.
process.exitCode = EXIT.error;
void run(process.argv.slice(2), process).then((status) => {
  if (!lost) process.exitCode = status;
});
