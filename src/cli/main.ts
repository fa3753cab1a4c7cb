#!/usr/bin/env node
import { run } from './program.js';

// A reader such as `head` may close the pipe early. That is its choice, and no error of ours.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

process.exitCode = await run(process.argv.slice(2), process);
