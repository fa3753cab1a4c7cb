import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { decodeFile } from '../../base/decode.js';
import { within } from '../../base/errors.js';
import { inputName } from './input.js';
import { type Streams, usageError } from './invocation.js';

/** Far more than any password, and little enough to stop at on an endless input. */
const MOST_BYTES = 4096;

/** Asks twice, without echo. If standard input is no terminal, reads its first line; a second line must repeat it. */
export async function readPassword(streams: Streams): Promise<string> {
  const [password = '', again] = await (streams.stdin.isTTY ? prompt(streams) : firstLines(streams));
  if (password === '') throw usageError('no password was given');
  if (again !== undefined && again !== password) throw usageError('the two passwords do not match');
  return password;
}

async function prompt({ stdin, stderr }: Streams): Promise<string[]> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: stdin as NodeJS.ReadStream, output, terminal: true, historySize: 0 });
  const typed = terminal[Symbol.asyncIterator]();
  try {
    const answers: string[] = [];
    for (const question of ['Enter new password: ', 'Retype new password: ']) {
      stderr.write(question);
      const { done, value } = await typed.next();
      stderr.write('\n');
      if (done) return [];
      answers.push(value);
    }
    return answers;
  } finally {
    terminal.close();
  }
}

async function firstLines({ stdin }: Streams): Promise<string[]> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    // A chunk may end within a character of UTF-16.
    const isWhole = bytes.length % 2 === 0 || !bytes.includes(0);
    if ((bytes.includes('\n') && isWhole) || bytes.length > MOST_BYTES) break;
  }
  const [first = '', second] = within(inputName('-'), () => decodeFile(bytes)).split(/\r\n?|\n/);
  if (first === '' && bytes.length > 0)
    throw usageError('no password was given: the first line of standard input is blank');
  return second?.trim() ? [first, second] : [first];
}
