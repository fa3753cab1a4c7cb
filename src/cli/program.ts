import { Command, CommanderError } from 'commander';
import { PermtreeError } from '../base/errors.js';
import { inFull } from '../base/near-miss.js';
import { printable } from '../base/quote.js';
import { VERSION } from '../base/version.js';
import { canonical } from './canonical.js';
import { addAdministration } from './commands/administration.js';
import { addAnalysis } from './commands/analysis.js';
import { addApply } from './commands/apply.js';
import { addBackup } from './commands/backup.js';
import { addCheck } from './commands/check.js';
import { addCompletion } from './commands/completion.js';
import { addExport } from './commands/export.js';
import { addImport } from './commands/import.js';
import { addInit } from './commands/init.js';
import { addInspect } from './commands/inspect.js';
import { addLog } from './commands/log.js';
import { addPermissions } from './commands/permissions.js';
import { addPolicy } from './commands/policy.js';
import { addRecord } from './commands/record.js';
import { addServe } from './commands/serve.js';
import { addTree } from './commands/tree.js';
import { EXIT, type Invocation, type Streams } from './invocation.js';
import { addSourceOptions } from './source.js';

/** Runs the command line `args`, and returns its exit status. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const invocation: Invocation = { streams, status: EXIT.ok };
  try {
    const program = buildProgram(invocation);
    await program.parseAsync(canonical(program, args), { from: 'user' });
    return invocation.status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.error;
    // Even a bug of ours must not exit with 1, which a script would take for a denial.
    const text = error instanceof PermtreeError ? inFull(error) : error instanceof Error ? error.stack : error;
    streams.stderr.write(`error: ${text}\n`);
    return EXIT.error;
  }
}

/** Every command and option. */
export function buildProgram(invocation: Invocation): Command {
  const { streams } = invocation;
  const program = new Command('permtree')
    .description(
      'Manage users, tokens and their rights, and ask what they may do, by the rules of Proxmox VE or another model.',
    )
    .version(VERSION)
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
      // Commander quotes what was typed as it is.
      outputError: (text, write) => write(text.split('\n').map(printable).join('\n')),
    })
    .addHelpText('after', '\nExit status: 0 for success or allowed, 1 for denied or findings, 2 for an error.');
  addSourceOptions(program);
  const { user, token } = addAdministration(program, invocation);
  addPermissions(user, token, invocation);
  addPolicy(program, invocation);
  addTree(program, invocation);
  addApply(program, invocation);
  addCheck(program, invocation);
  addAnalysis(program, invocation);
  addInit(program, invocation);
  addImport(program, invocation);
  addExport(program, invocation);
  addBackup(program, invocation);
  addLog(program, invocation);
  addInspect(program, invocation);
  addServe(program, invocation);
  addRecord(program, invocation);
  addCompletion(program, invocation);
  return program;
}
