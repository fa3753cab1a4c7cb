#!/usr/bin/env node
import { EXIT, type Streams } from './invocation.js';
import { run } from './run.js';

let lost = false;

// A reader such as `head` may close the pipe early. That is its choice, and no error of ours.
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE' || lost) return;
  process.stderr.write(`error: the output is lost: ${message}\n`);
  [lost, process.exitCode] = [true, EXIT.error];
});

// Node creates a stream when it is first asked for, so those that a command may not need are getters.
const streams: Streams = {
  stdout: process.stdout,
  get stderr() {
    return process.stderr;
  },
  get stdin() {
    return process.stdin;
  },
  env: process.env,
};

// The status starts as an error, because 0 would mean allowed if the process ended without an answer.
// There is no top-level `await`, because the command is bundled as CommonJS.
process.exitCode = EXIT.error;
void run(process.argv.slice(2), streams).then((status) => {
  if (!lost) process.exitCode = status;
});
