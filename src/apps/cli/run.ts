import { type Command, CommanderError } from 'commander';
import { PermtreeError } from '../../base/errors.js';
import { messageWithSuggestion } from '../../base/near-miss.js';
import { addCheck } from './commands/check.js';
import { addPermissions } from './commands/permissions.js';
import { EXIT, type Invocation, type Streams } from './invocation.js';
import { normalizeArgs } from './normalize-args.js';
import { createProgram } from './program.js';

/** The commands that scripts run over and over. Loading and declaring all the others takes a tenth of their time. */
const FREQUENT_COMMANDS = ['check', 'user permissions', 'user token permissions'];

/** A normalized command line, and a program that has its command. */
interface ParsedLine {
  readonly program: Command;
  readonly line: string[];
}

/** Runs the command line `args`, and returns its exit status. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const invocation: Invocation = { streams, status: EXIT.ok };
  try {
    const { program, line } = parseFrequentCommand(args, invocation) ?? (await parseAnyCommand(args, invocation));
    await program.parseAsync(line, { from: 'user' });
    return invocation.status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.error;
    // Even a bug of ours must not exit with 1, which a script would take for a denial.
    const text =
      error instanceof PermtreeError ? messageWithSuggestion(error) : error instanceof Error ? error.stack : error;
    streams.stderr.write(`error: ${text}\n`);
    return EXIT.error;
  }
}

async function parseAnyCommand(args: readonly string[], invocation: Invocation): Promise<ParsedLine> {
  const program = (await import('./commands/all.js')).buildProgram(invocation);
  return { program, line: normalizeArgs(program, args) };
}

/** Parses `args` with only the frequent commands declared. Undefined unless they name one in full, with no mistake. */
function parseFrequentCommand(args: readonly string[], invocation: Invocation): ParsedLine | undefined {
  if (!args.includes('check') && !args.includes('permissions')) return undefined;
  const program = createProgram(invocation);
  const user = program.command('user');
  addPermissions(user, user.command('token'), invocation);
  addCheck(program, invocation);
  try {
    const line = normalizeArgs(program, args);
    const end = line.findIndex((word) => word.startsWith('-'));
    const words = line.slice(0, end);
    const isSpelledOut = FREQUENT_COMMANDS.includes(words.join(' ')) && words.every((word) => args.includes(word));
    return isSpelledOut ? { program, line } : undefined;
  } catch {
    return undefined;
  }
}
