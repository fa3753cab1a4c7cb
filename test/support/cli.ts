import { Readable } from 'node:stream';
import { run } from '../../src/apps/cli/run.js';

/** Runs the command in this process, with `input` as its standard input. */
export async function permtree(args, input = '', env = {}) {
  const result = { stdout: '', stderr: '', status: -1 };
  result.status = await run(args, {
    env,
    stdin: Readable.from([Buffer.from(input)]),
    stdout: { write: (text) => (result.stdout += text) },
    stderr: { write: (text) => (result.stderr += text) },
  });
  return result;
}

/** Runs lines as a shell would part them, on the store at `location`. `ok` and `json` throw if one fails. */
export function shell(location) {
  const wordsOf = (line) => (line.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^'|'$/g, ''));
  const command = (line, input) => permtree(wordsOf(line), input, { PERMTREE_STORE: location });
  const ok = async (...lines) => {
    let output = '';
    for (const line of lines) {
      const { status, stdout, stderr } = await command(line);
      if (status !== 0) throw new Error(`${line}: ${stderr}`);
      output += stdout;
    }
    return output;
  };
  const json = async (line) => JSON.parse(await ok(`${line} --output-format json`));
  return Object.assign(command, { location, ok, json });
}
