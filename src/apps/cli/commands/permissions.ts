import type { Command } from 'commander';
import { whyUngranted } from '../../../analysis/ungranted.js';
import { printable } from '../../../base/quote.js';
import {
  activeCaller,
  type Context,
  type Engine,
  type HeldPrivileges,
  permissionsOn,
  sharedPermissions,
  viewOf,
  type Who,
  type Wording,
  withSubject,
} from '../../../core/index.js';
import { findInstallation } from '../../../system-api/installation.js';
import { DEFAULT_MODEL } from '../../../systems/table.js';
import { type Listing, listingContext, withNumericFlags } from '../../verbs/permissions.js';
import { addContextOptions, readContext } from '../context.js';
import { EXIT, type Invocation, warn } from '../invocation.js';
import { addTableOptions, print, tableStyle } from '../output/format.js';
import { formatTable, type TableStyle } from '../output/table.js';
import { openSource } from '../source.js';
import { addGroupsOption, readKnownSubject } from '../subject.js';
import { undecidedReasons } from '../undecided.js';

const PATH_OPTION = ['--path <path>', 'show only this path'] as const;

/** `user permissions` and `user token permissions`. */
export function addPermissions(user: Command, token: Command, invocation: Invocation): void {
  addTableOptions(
    addContextOptions(
      addGroupsOption(user.command('permissions').argument('[userid]', 'the user', DEFAULT_MODEL.superusers[0])),
    ),
  )
    .description('show the privileges of a user, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, _options, command: Command) => show(userid, command, invocation));

  addTableOptions(addContextOptions(token.command('permissions <userid> <tokenid>')))
    .description('show the privileges of a token, path by path')
    .option(...PATH_OPTION)
    .action((userid: string, tokenid: string, _options, command: Command) =>
      show(`${userid}!${tokenid}`, command, invocation),
    );
}

async function show(typed: string, command: Command, invocation: Invocation): Promise<void> {
  const { streams } = invocation;
  const source = await openSource(command, streams);
  const { engine, pathOf } = source;
  const view = viewOf(engine);
  const subject = readKnownSubject(command, engine, typed);
  const only = command.opts<{ path?: string }>().path;
  const path = only === undefined ? undefined : view.rules.paths.checked(pathOf(only));
  const context = listingContext(engine, subject, readContext(command));
  if (withSubject(view, subject, (name) => activeCaller(view, name)) === undefined) {
    warn(streams, [`${typed} is disabled or expired, and fails every check`]);
  }
  const listing =
    path === undefined ? listAll(engine, subject, context) : { [path]: engine.permissions(subject, path, context) };
  if (!findInstallation(view) && Object.values(listing).every((held) => Object.keys(held).length === 0)) {
    warn(
      streams,
      withSubject(view, subject, (name) => whyUngranted(view, name)),
    );
  }
  const held = source.listedGuests ? Object.keys(listing).filter((each) => Object.keys(listing[each] ?? {})[0]) : [];
  const doubts = await undecidedReasons(source, subject, held);
  warn(streams, doubts);
  if (doubts.length > 0) invocation.status = EXIT.undecided;
  await print(command, streams, {
    text: () => asTable(listing, view.wording, tableStyle(command)),
    data: () => withNumericFlags(listing),
  });
}

/** For another system, the listing has all its objects, also those that the config does not name. */
function listAll(engine: Engine, subject: Who, context: Context | undefined): Listing {
  const view = viewOf(engine);
  const objects = findInstallation(view)?.objects();
  if (!objects || !context) return withSubject(view, subject, (name) => sharedPermissions(view, name, context));
  const paths = Array.from(objects, ({ path }) => path);
  return withSubject(view, subject, (name) => permissionsOn(view, name, paths, context));
}

async function asTable(listing: Listing, wording: Wording, style: TableStyle): Promise<string> {
  // Thousands of paths have only a few sets of privileges among them.
  const cells = new Map<HeldPrivileges, string>();
  const rows = Object.entries(listing).map(([path, held]) => {
    const cell =
      cells.get(held) ??
      Object.keys(held)
        .filter(wording.isShown)
        .map((name) => (held[name] ? `${name} (*)` : name))
        .join('\n');
    cells.set(held, cell);
    return [printable(wording.path(path)), cell];
  });
  return `${await formatTable(['ACL path', 'Permissions'], rows, style)}Permissions marked with '(*)' have the 'propagate' flag set.\n`;
}
