// Who can raise their own rights through Proxmox's access API. Whoever holds everything on `/` has nothing to gain.

import {
  activeCaller,
  type Context,
  can,
  type EngineView,
  explain,
  grantedPrivileges,
  isSource,
  subjectsOfCaller,
} from '../../../core/index.js';
import type { Report } from '../../../system-api/finding.js';

/** A privilege on a path, and what it lets its holder do. */
interface Escalation {
  readonly privilege: string;
  readonly path: string;
  readonly how: string;
}

const ESCALATING_PRIVILEGES = ['Permissions.Modify', 'Sys.Modify', 'User.Modify'];

/** Reports each user and token that can raise their own rights. */
export function* lintEscalation(view: EngineView, context: Context | undefined): Iterable<Report> {
  const riskyRoles = new Set(
    [...view.roles.records()]
      .filter(({ privileges }) => ESCALATING_PRIVILEGES.some((each) => privileges.includes(each)))
      .map(({ id }) => id),
  );
  const riskyPaths = new Map(
    Array.from(view.subjects.all(), (subject) => [
      subject,
      [...subject.paths].filter((path) =>
        view.entries.grantsOn(path, subject).some(({ role }) => riskyRoles.has(role)),
      ),
    ]),
  );
  for (const subject of view.callers.keys()) {
    // An unseparated token can do just what its user is reported for.
    if (activeCaller(view, subject) === undefined || view.tokens.get(subject)?.privsep === false) continue;
    const paths = [...new Set(subjectsOfCaller(view, subject).flatMap((holder) => riskyPaths.get(holder) ?? []))];
    if (paths.length === 0 || !couldGain(view, subject, '/')) continue;
    const escalation = findEscalations(view, subject, paths, (path, privilege) =>
      can(view, subject, path, privilege, context),
    ).next().value;
    if (escalation) yield buildReport(view, subject, escalation, context);
  }
}

function* findEscalations(
  view: EngineView,
  subject: string,
  paths: readonly string[],
  holds: (path: string, privilege: string) => boolean,
): Generator<Escalation, undefined> {
  const modifiable = paths.find((path) => holds(path, 'Permissions.Modify') && couldGain(view, subject, path));
  if (modifiable) yield { privilege: 'Permissions.Modify', path: modifiable, how: 'grant themselves any role there' };
  if (holds('/access/groups', 'User.Modify')) {
    yield {
      privilege: 'User.Modify',
      path: '/access/groups',
      how: 'join any group, and make a token for any user, root@pam included',
    };
  }
  const role = holds('/access', 'Sys.Modify') && findCustomRole(view, subject);
  if (role) yield { privilege: 'Sys.Modify', path: '/access', how: `add any privilege to their own role ${role}` };
  for (const path of paths.filter((each) => each.startsWith('/access/groups/') && holds(each, 'User.Modify'))) {
    const richer = view.subjects
      .membersOf(`@${path.slice('/access/groups/'.length)}`)
      .find((member) => holdsMore(view, member, subject));
    if (richer) yield { privilege: 'User.Modify', path, how: `make a token for ${richer}, who holds more` };
  }
  return undefined;
}

/** Whether an entry on `path` could give more there, or below. */
function couldGain(view: EngineView, subject: string, path: string): boolean {
  const { model, rules } = view;
  const held = grantedPrivileges(view, subject, path);
  const lacks = (privilege: string): boolean => (rules.isLeaf(path) ? held[privilege] === undefined : !held[privilege]);
  return model.privileges.some((privilege) => rules.matters(privilege, path) && lacks(privilege));
}

function gainsOn(view: EngineView, subject: string, path: string, privileges: readonly string[]): string[] {
  const held = grantedPrivileges(view, subject, path);
  return privileges.filter((privilege) => held[privilege] === undefined && view.rules.matters(privilege, path));
}

function holdsMore(view: EngineView, other: string, subject: string): boolean {
  const paths = ['/', ...subjectsOfCaller(view, other).flatMap((holder) => [...holder.paths])];
  return paths.some(
    (path) => gainsOn(view, subject, path, Object.keys(grantedPrivileges(view, other, path))).length > 0,
  );
}

function findCustomRole(view: EngineView, subject: string): string | undefined {
  const grants = subjectsOfCaller(view, subject).flatMap((holder) =>
    [...holder.paths].flatMap((path) => view.entries.grantsOn(path, holder)),
  );
  return grants.find(({ role }) => !view.isBuiltIn(role))?.role;
}

function buildReport(
  view: EngineView,
  subject: string,
  { privilege, path, how }: Escalation,
  context: Context | undefined,
): Report {
  const [side] = explain(view, subject, path, privilege, context).sides;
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
