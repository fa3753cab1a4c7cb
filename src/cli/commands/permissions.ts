import type { Command } from 'commander';
import type { HeldPrivileges } from '../../engine/catalog.js';
import { requireCaller, requirePath } from '../arguments.js';
import type { Invocation } from '../invocation.js';
import { addFormatOption, print } from '../output/format.js';
import { formatTable } from '../output/table.js';
import { openEngine } from '../source.js';

type Listing = Record<string, HeldPrivileges>;

const PATH_OPTION = ['--path <path>', 'show only this path'] as const;

/** `user permissions` and `user token permissions`. */
export function addPermissions(program: Command, invocation: Invocation): void {
  const user = program.command('user').description('ask about users and their tokens');
  const token = user.command('token').description('ask about API tokens');

  addFormatOption(user.command('permissions <userid>'))
    .description('show the privileges of a user, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, _options, command: Command) => show(userid, command, invocation));

  addFormatOption(token.command('permissions <userid> <tokenid>'))
    .description('show the privileges of a token, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, tokenid: string, _options, command: Command) =>
      show(`${userid}!${tokenid}`, command, invocation),
    );
}

async function show(subject: string, command: Command, { streams }: Invocation): Promise<void> {
  const { path } = command.opts<{ path?: string }>();
  const engine = await openEngine(command, streams);
  requireCaller(engine, subject);
  const listing =
    path === undefined
      ? engine.effectivePermissions(subject)
      : { [requirePath(path)]: engine.permissions(subject, path) };
  await print(command, streams, { text: () => asTable(listing), data: () => withNumericFlags(listing) });
}

function withNumericFlags(listing: Listing): Record<string, Record<string, number>> {
  const numeric = (held: HeldPrivileges): Record<string, number> =>
    Object.fromEntries(Object.entries(held).map(([privilege, propagates]) => [privilege, Number(propagates)]));
  return Object.fromEntries(Object.entries(listing).map(([path, held]) => [path, numeric(held)]));
}

function asTable(listing: Listing): string {
  const rows = Object.entries(listing).map(([path, held]) => [
    path,
    Object.keys(held)
      .map((privilege) => (held[privilege] ? `${privilege} (*)` : privilege))
      .join('\n'),
  ]);
  return `${formatTable(['ACL path', 'Permissions'], rows)}Permissions marked with '(*)' have the 'propagate' flag set.\n`;
}
