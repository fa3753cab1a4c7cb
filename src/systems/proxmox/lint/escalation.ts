// Who can raise their own rights through Proxmox's access API. Whoever holds everything on `/` has nothing to gain.

import { activeCaller, can } from '../../../core/check.js';
import { explain } from '../../../core/explain/explain.js';
import { grantedPrivileges } from '../../../core/listing.js';
import type { Context } from '../../../core/policies/policy.js';
import { holdersOf } from '../../../core/reach/boundaries.js';
import type { State } from '../../../core/state/state.js';
import { isSource } from '../../../core/trace.js';
import type { Report } from '../../../system-api/finding.js';

/** A privilege on a path, and what it lets its holder do. */
interface Lever {
  readonly privilege: string;
  readonly path: string;
  readonly how: string;
}

const LEVERS = ['Permissions.Modify', 'Sys.Modify', 'User.Modify'];

export function* lintEscalation(state: State, context: Context | undefined): Iterable<Report> {
  const potent = new Set(
    [...state.roles.records()]
      .filter(({ privileges }) => LEVERS.some((each) => privileges.includes(each)))
      .map(({ id }) => id),
  );
  const potentPaths = new Map(
    Array.from(state.subjects.all(), (subject) => [
      subject,
      [...subject.paths].filter((path) => state.entries.grantsOn(path, subject).some(({ role }) => potent.has(role))),
    ]),
  );
  for (const subject of state.callers.keys()) {
    // An unseparated token can do just what its user is reported for.
    if (activeCaller(state, subject) === undefined || state.tokens.get(subject)?.privsep === false) continue;
    const paths = [...new Set(holdersOf(state, subject).flatMap((holder) => potentPaths.get(holder) ?? []))];
    if (paths.length === 0 || !couldRise(state, subject, '/')) continue;
    const lever = leversOf(state, subject, paths, (path, privilege) =>
      can(state, subject, path, privilege, context),
    ).next().value;
    if (lever) yield reportOn(state, subject, lever, context);
  }
}

function* leversOf(
  state: State,
  subject: string,
  paths: readonly string[],
  holds: (path: string, privilege: string) => boolean,
): Generator<Lever, undefined> {
  const modifiable = paths.find((path) => holds(path, 'Permissions.Modify') && couldRise(state, subject, path));
  if (modifiable) yield { privilege: 'Permissions.Modify', path: modifiable, how: 'grant themselves any role there' };
  if (holds('/access/groups', 'User.Modify')) {
    yield {
      privilege: 'User.Modify',
      path: '/access/groups',
      how: 'join any group, and make a token for any user, root@pam included',
    };
  }
  const role = holds('/access', 'Sys.Modify') && customRoleOf(state, subject);
  if (role) yield { privilege: 'Sys.Modify', path: '/access', how: `add any privilege to their own role ${role}` };
  for (const path of paths.filter((each) => each.startsWith('/access/groups/') && holds(each, 'User.Modify'))) {
    const richer = state.subjects
      .membersOf(`@${path.slice('/access/groups/'.length)}`)
      .find((member) => holdsMore(state, member, subject));
    if (richer) yield { privilege: 'User.Modify', path, how: `make a token for ${richer}, who holds more` };
  }
  return undefined;
}

/** Whether an entry on `path` could give more there, or below. */
function couldRise(state: State, subject: string, path: string): boolean {
  const { model, rules } = state;
  const held = grantedPrivileges(state, subject, path);
  const lacks = (privilege: string): boolean => (rules.isLeaf(path) ? held[privilege] === undefined : !held[privilege]);
  return model.privileges.some((privilege) => rules.matters(privilege, path) && lacks(privilege));
}

function gainsOn(state: State, subject: string, path: string, privileges: readonly string[]): string[] {
  const held = grantedPrivileges(state, subject, path);
  return privileges.filter((privilege) => held[privilege] === undefined && state.rules.matters(privilege, path));
}

function holdsMore(state: State, other: string, subject: string): boolean {
  const paths = ['/', ...holdersOf(state, other).flatMap((holder) => [...holder.paths])];
  return paths.some(
    (path) => gainsOn(state, subject, path, Object.keys(grantedPrivileges(state, other, path))).length > 0,
  );
}

function customRoleOf(state: State, subject: string): string | undefined {
  const grants = holdersOf(state, subject).flatMap((holder) =>
    [...holder.paths].flatMap((path) => state.entries.grantsOn(path, holder)),
  );
  return grants.find(({ role }) => !state.isBuiltIn(role))?.role;
}

function reportOn(
  state: State,
  subject: string,
  { privilege, path, how }: Lever,
  context: Context | undefined,
): Report {
  const [side] = explain(state, subject, path, privilege, context).sides;
  const source = side?.entries.find(isSource);
  const origin = source ? `, from ${source.role} for ${source.subject} on ${source.path},` : '';
  return {
    code: 'self-escalation',
    subject,
    path,
    source,
    message: `${subject} can raise their own rights: with ${privilege} on ${path}${origin} they can ${how}`,
    advice: `Treat them as an administrator, or give them a role without ${privilege}.`,
  };
}
