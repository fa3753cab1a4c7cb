import { type Command, CommanderError } from 'commander';
import { PermtreeError } from '../../base/errors.js';
import { inFull } from '../../base/near-miss.js';
import { canonical } from './canonical.js';
import { addCheck } from './commands/check.js';
import { addPermissions } from './commands/permissions.js';
import { EXIT, type Invocation, type Streams } from './invocation.js';
import { emptyProgram } from './program.js';

/** The commands that scripts run over and over. Loading and declaring all the others takes a tenth of their time. */
const QUESTIONS = ['check', 'user permissions', 'user token permissions'];

/** A canonical command line, and a program that has its command. */
interface Reading {
  readonly program: Command;
  readonly line: string[];
}

/** Runs the command line `args`, and returns its exit status. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const invocation: Invocation = { streams, status: EXIT.ok };
  try {
    const { program, line } = asQuestion(args, invocation) ?? (await asAnyCommand(args, invocation));
    await program.parseAsync(line, { from: 'user' });
    return invocation.status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.error;
    // Even a bug of ours must not exit with 1, which a script would take for a denial.
    const text = error instanceof PermtreeError ? inFull(error) : error instanceof Error ? error.stack : error;
    streams.stderr.write(`error: ${text}\n`);
    return EXIT.error;
  }
}

async function asAnyCommand(args: readonly string[], invocation: Invocation): Promise<Reading> {
  const program = (await import('./commands/all.js')).buildProgram(invocation);
  return { program, line: canonical(program, args) };
}

/** With a program that has only the QUESTIONS, if `args` spell out one of them. Any mistake is left to the whole one. */
function asQuestion(args: readonly string[], invocation: Invocation): Reading | undefined {
  if (!args.includes('check') && !args.includes('permissions')) return undefined;
  const program = emptyProgram(invocation);
  const user = program.command('user');
  addPermissions(user, user.command('token'), invocation);
  addCheck(program, invocation);
  try {
    const line = canonical(program, args);
    const end = line.findIndex((word) => word.startsWith('-'));
    const words = line.slice(0, end);
    const isSpelledOut = QUESTIONS.includes(words.join(' ')) && words.every((word) => args.includes(word));
    return isSpelledOut ? { program, line } : undefined;
  } catch {
    return undefined;
  }
}
