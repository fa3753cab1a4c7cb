#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { EXIT, type Streams } from './invocation.js';
import { run } from './program.js';
import { directOutput } from './stdout.js';

// V8 starts to optimise the kernel after a hundred checks, and a command that is done by then waits 30 ms for that before
// it exits. This makes it ten thousand. It is set only for Node 20's V8, since one that lacks a flag complains of it.
if (process.versions.v8.startsWith('11.')) setFlagsFromString('--wasm-tiering-budget=200000000');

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
