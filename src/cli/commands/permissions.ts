import type { Command } from 'commander';
import { type Listing, withNumericFlags } from '../../admin/permissions.js';
import { asking, type Who } from '../../engine/described.js';
import { hasPolicies } from '../../engine/policies/decide.js';
import { labelOf } from '../../engine/shown-path.js';
import { type Engine, stateOf } from '../../engine.js';
import { DEFAULT_MODEL } from '../../models/table.js';
import type { Invocation } from '../invocation.js';
import { addTableOptions, print, styleOf } from '../output/format.js';
import { formatTable, type Style } from '../output/table.js';
import { openSource } from '../source.js';
import { addGroupsOption, knownWhoOf } from '../subject.js';

const PATH_OPTION = ['--path <path>', 'show only this path'] as const;

/** `user permissions` and `user token permissions`. */
export function addPermissions(user: Command, token: Command, invocation: Invocation): void {
  addTableOptions(
    addGroupsOption(user.command('permissions').argument('[userid]', 'the user', DEFAULT_MODEL.superusers[0])),
  )
    .description('show the privileges of a user, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, _options, command: Command) => show(userid, command, invocation));

  addTableOptions(token.command('permissions <userid> <tokenid>'))
    .description('show the privileges of a token, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, tokenid: string, _options, command: Command) =>
      show(`${userid}!${tokenid}`, command, invocation),
    );
}

async function show(typed: string, command: Command, { streams }: Invocation): Promise<void> {
  const { engine, subjectOf, pathOf } = await openSource(command, streams);
  const subject = knownWhoOf(command, engine, subjectOf(typed));
  const only = command.opts<{ path?: string }>().path;
  const path = only === undefined ? undefined : pathOf(only);
  if (isUnderPolicies(engine, subject)) {
    streams.stderr.write('warning: this lists what entries grant; policies may allow or deny more, as `check` shows\n');
  }
  const listing =
    path === undefined
      ? engine.effectivePermissions(subject)
      : { [stateOf(engine).rules.paths.checked(path)]: engine.permissions(subject, path) };
  await print(command, streams, {
    text: () => asTable(listing, styleOf(command)),
    data: () => withNumericFlags(listing),
  });
}

function isUnderPolicies(engine: Engine, subject: Who): boolean {
  const state = stateOf(engine);
  return asking(state, subject, (name) => {
    const caller = state.callerOf(name);
    return caller !== undefined && hasPolicies(state, name, caller);
  });
}

function asTable(listing: Listing, style: Style): string {
  // Thousands of paths have only a few sets of privileges among them.
  const cells = new Map<string, string>();
  const rows = Object.entries(listing).map(([path, held]) => {
    const key = JSON.stringify(held);
    const cell =
      cells.get(key) ??
      Object.keys(held)
        .map((name) => (held[name] ? `${name} (*)` : name))
        .join('\n');
    cells.set(key, cell);
    return [labelOf(path), cell];
  });
  return `${formatTable(['ACL path', 'Permissions'], rows, style)}Permissions marked with '(*)' have the 'propagate' flag set.\n`;
}
