// The commands over `analysis/`. Their code loads only when one of them runs.

import type { Command } from 'commander';
import { addContextOptions } from '../context.js';
import { EXIT, type Invocation, warn } from '../invocation.js';
import { flagOption } from '../options.js';
import { addFormatOption, print } from '../output/format.js';
import type { Query } from '../queries/query.js';
import { addSpecOption } from '../spec.js';
import { addGroupsOption } from '../subject.js';

/** A shell line that runs permtree, as opposed to `pveum` or another system's tool. */
const RUNS_PERMTREE = /(?:^|\| )permtree /;

/** `check-call`, `explain`, `lint`, `diff` and the other analyses. */
export function addAnalysis(program: Command, invocation: Invocation): void {
  const withGroups = (command: Command): Command =>
    command.registeredArguments[0]?.name() === 'subject' ? addGroupsOption(command) : command;
  const add = (usage: string, description: string, load: () => Promise<Query>): Command =>
    addFormatOption(addContextOptions(withGroups(program.command(usage))))
      .description(description)
      .action(async function (this: Command) {
        const result = await (await load())(this, invocation.streams);
        await print(this, invocation.streams, result);
        // A fix does not repeat --store, because a URL may hold a password.
        const { store, quiet } = this.optsWithGlobals();
        if (store !== undefined && quiet !== '1' && result.fixCommands?.some((line) => RUNS_PERMTREE.test(line))) {
          warn(invocation.streams, ['give these permtree commands the same --store, or they will change another']);
        }
        if (result.isNegative) invocation.status = EXIT.denied;
        else if (result.isUndecided) invocation.status = EXIT.undecided;
      });
  const privileges = (): Promise<typeof import('../queries/privileges.js')> => import('../queries/privileges.js');
  const calls = (): Promise<typeof import('../queries/calls.js')> => import('../queries/calls.js');
  const audits = (): Promise<typeof import('../queries/audits.js')> => import('../queries/audits.js');

  addSpecOption(
    add(
      'check-call <subject> <method> <url> [name=value...]',
      'exit with 0 if a user or token may make an API call, with 1 if not, and with 3 if that cannot be decided',
      async () => (await import('../queries/check-call.js')).checkCall,
    ),
  );
  addSpecOption(
    add(
      'explain <subject> <path> [privilege...]',
      "say why, and give the smallest fix; a pasted error or log line, or '-' for one on standard input, does for both",
      async () => (await import('../queries/explain.js')).explainAccess,
    ),
  );
  addSpecOption(
    add(
      'explain-call <subject> <method> <url> [name=value...]',
      'say why an API call passes or fails, and give the smallest fix',
      async () => (await calls()).explainOneCall,
    ),
  );
  addSpecOption(
    add(
      'least-privilege <file...>',
      'print the least that lets a token make the calls in a list or an access.log',
      async () => (await calls()).findLeastPrivilege,
    ),
  )
    .option('--subject <subject>', "take only this user's or token's lines of a log")
    .option('--token <token>', "the token to grant to (default: the subject, or a token 'least' of theirs)");
  add(
    'who-can <path> <privilege>',
    'list the users and tokens that hold a privilege on a path',
    async () => (await privileges()).listWhoCan,
  );
  add(
    'where-can <subject> <privilege>',
    'list where a user or token holds a privilege, with the exceptions',
    async () => (await privileges()).listWhereCan,
  );
  addSpecOption(
    add(
      'calls <subject>',
      'list the endpoints that are open to a user or token',
      async () => (await calls()).listCalls,
    ),
  );
  add('lint', 'find what is unlikely to do what was meant', async () => (await audits()).lintSource);
  add(
    'diff [old] [new]',
    'show who gains and loses what between two files or stores; one alone is the new',
    async () => (await audits()).diffSources,
  )
    .addOption(flagOption('upgrade', 'read the old as PVE 8 and the new as PVE 9; one file then does for both'))
    .option('--new-ca <file>', 'as --ca, for the new host alone')
    .option('--new-fingerprint <sha256>', 'as --fingerprint, for the new host alone');
  addSpecOption(add('test <file>', 'check the assertions in a YAML file', async () => (await audits()).testSource));
}
