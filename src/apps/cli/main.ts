#!/usr/bin/env node
import { EXIT, type Streams } from './invocation.js';
import { run } from './run.js';
import { directOutput } from './stdout.js';

let lost = false;

// A reader such as `head` may close the pipe early. That is its choice, and no error of ours.
const stdout = directOutput(({ code, message }) => {
  if (code === 'EPIPE' || lost) return;
  process.stderr.write(`error: the output is lost: ${message}\n`);
  [lost, process.exitCode] = [true, EXIT.error];
});

// Node makes each of these when it is first asked for.
const streams: Streams = {
  stdout,
  get stderr() {
    return process.stderr;
  },
  get stdin() {
    return process.stdin;
  },
  env: process.env,
};

// Not `await`: the command is bundled as CommonJS. Should it end with no answer, 0 would mean allowed.
process.exitCode = EXIT.error;
void run(process.argv.slice(2), streams).then((status) => {
  if (!lost) process.exitCode = status;
});
