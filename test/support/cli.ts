import { Readable } from 'node:stream';
import { run } from '../../src/cli/program.js';

/** Runs the command in this process, with `input` as its standard input. */
export async function permtree(args, input = '') {
  const result = { stdout: '', stderr: '', status: -1 };
  result.status = await run(args, {
    stdin: Readable.from([Buffer.from(input)]),
    stdout: { write: (text) => (result.stdout += text) },
    stderr: { write: (text) => (result.stderr += text) },
  });
  return result;
}
