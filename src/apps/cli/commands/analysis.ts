// The commands over `analysis/`. Their code loads only when one of them runs.

import type { Command } from 'commander';
import { addContextOptions } from '../context.js';
import { EXIT, type Invocation, warn } from '../invocation.js';
import { flagOption } from '../options.js';
import { addFormatOption, print } from '../output/format.js';
import { addSpecOption } from '../spec.js';
import { addGroupsOption } from '../subject.js';

type QueryName = keyof typeof import('../queries/all.js');

/** A shell line that runs permtree, as opposed to `pveum` or another system's tool. */
const RUNS_PERMTREE = /(?:^|\| )permtree /;

/** `check-call`, `explain`, `lint`, `diff` and the other analyses. */
export function addAnalysis(program: Command, invocation: Invocation): void {
  const add = (usage: string, description: string, query: QueryName): Command => {
    const command = program.command(usage).description(description);
    if (usage.includes('<subject>')) addGroupsOption(command);
    return addFormatOption(addContextOptions(command)).action(() => runQuery(query, command, invocation));
  };
  const addWithSpec: typeof add = (...args) => addSpecOption(add(...args));

  addWithSpec(
    'check-call <subject> <method> <url> [name=value...]',
    'exit with 0 if a user or token may make an API call, with 1 if not, and with 3 if that cannot be decided',
    'checkCall',
  );
  addWithSpec(
    'explain <subject> <path> [privilege...]',
    "say why, and give the smallest fix; a pasted error or log line, or '-' for one on standard input, does for both",
    'explainAccess',
  );
  addWithSpec(
    'explain-call <subject> <method> <url> [name=value...]',
    'say why an API call passes or fails, and give the smallest fix',
    'explainOneCall',
  );
  addWithSpec(
    'least-privilege <file...>',
    'print the least that lets a token make the calls in a list or an access.log',
    'findLeastPrivilege',
  )
    .option('--subject <subject>', "take only this user's or token's lines of a log")
    .option('--token <token>', "the token to grant to (default: the subject, or a token 'least' of theirs)");
  add('who-can <path> <privilege>', 'list the users and tokens that hold a privilege on a path', 'listWhoCan');
  add(
    'where-can <subject> <privilege>',
    'list where a user or token holds a privilege, with the exceptions',
    'listWhereCan',
  );
  addWithSpec('calls <subject>', 'list the endpoints that are open to a user or token', 'listCalls');
  add('lint', 'find what is unlikely to do what was meant', 'lintSource');
  add(
    'diff [old] [new]',
    'show who gains and loses what between two files or stores; one alone is the new',
    'diffSources',
  )
    .addOption(flagOption('upgrade', 'read the old as PVE 8 and the new as PVE 9; one file then does for both'))
    .option('--new-ca <file>', 'as --ca, for the new host alone')
    .option('--new-fingerprint <sha256>', 'as --fingerprint, for the new host alone');
  addWithSpec('test <file>', 'check the assertions in a YAML file', 'testSource');
}

async function runQuery(name: QueryName, command: Command, invocation: Invocation): Promise<void> {
  const { streams } = invocation;
  const result = await (await import('../queries/all.js'))[name](command, streams);
  await print(command, streams, result);
  // A fix does not repeat --store, because a URL may hold a password.
  const { store, quiet } = command.optsWithGlobals();
  if (store !== undefined && quiet !== '1' && result.fixCommands?.some((line) => RUNS_PERMTREE.test(line))) {
    warn(streams, ['give these permtree commands the same --store, or they will change another']);
  }
  if (result.isNegative) invocation.status = EXIT.denied;
  else if (result.isUndecided) invocation.status = EXIT.undecided;
}
