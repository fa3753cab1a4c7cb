import { byBytes } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { formatSeconds } from '../../base/time.js';
import {
  byTreeOrder,
  type Entry,
  type FullEntry,
  hasExpired,
  invalidPath,
  normalForm,
  pathProblem,
} from '../../core/index.js';
import { findInstallation } from '../../system-api/installation.js';
import { badParameters } from './errors.js';
import { EXPIRE, existingName, USER_OR_EVERYONE } from './formats.js';
import { operation } from './operation.js';
import { flag, list, optional, text, type Values } from './parameters.js';
import type { Session } from './session.js';

const TYPES = ['group', 'user', 'token'] as const;
type AclRow = {
  path: string;
  roleid: string;
  type: (typeof TYPES)[number];
  ugid: string;
  propagate: number;
  expire?: number;
};

const PARAMETERS = {
  path: { ...text('the path, such as /vms/100'), refersTo: 'path' } as const,
  roles: list(existingName('role', ''), 'the roles'),
  users: optional(list(USER_OR_EVERYONE, 'the users')),
  groups: optional(list(existingName('group', ''), 'the groups')),
  tokens: optional(list(existingName('token', ''), 'the tokens, as USER@REALM!NAME')),
  propagate: flag('1, the default: the roles also apply below the path'),
};

/** Lists the entries: all for an auditor, and otherwise those on paths whose permissions the caller may modify. */
export const listAcl = operation({
  parameters: {},
  run(session) {
    const entries = session.engine.entries();
    const seesAll = session.holdsAny('/access', 'Sys.Audit');
    const paths = seesAll ? [] : [...new Set(entries.map(({ path }) => path))];
    const mine = new Set(paths.filter((path) => session.decide(['perm-modify', '{path}'], { path }).allowed));
    return entries
      .filter(({ path }) => seesAll || mine.has(path))
      .map((entry) => toRow(session, entry))
      .sort(byPathAndSubject);
  },
});

/** Grants roles on a path, or with `delete` revokes them. */
export const modifyAcl = operation({
  parameters: { ...PARAMETERS, expire: EXPIRE, delete: flag('revoke the roles') },
  writes: true,
  failure: 'ACL update failed',
  run: (session, values) => update(session, values, values.delete === true),
});

/** Revokes roles on a path. */
export const deleteAcl = operation({
  parameters: PARAMETERS,
  writes: true,
  failure: 'ACL update failed',
  run: (session, values) => update(session, values, true),
});

function update(
  session: Session,
  values: Values<typeof PARAMETERS> & { readonly expire?: number },
  revoking: boolean,
): void {
  const { roles, users = [], groups = [], tokens = [], propagate = true, expire } = values;
  const settings: Pick<Entry, 'propagate' | 'expires'> = expire ? { propagate, expires: expire } : { propagate };
  const path = parseAclPath(session, values.path, revoking);
  if (roles.length === 0) throw badParameters({ name: 'roles', problem: 'name at least one role' });
  if (users.length + groups.length + tokens.length === 0) {
    throw badParameters({ name: 'users', problem: "either 'users', 'groups' or 'tokens' is required" });
  }
  const { entries, model, wording } = session.view;
  const subjects: [string, () => unknown][] = [
    ...groups.map((id): [string, () => unknown] => [`@${id}`, () => session.require('group', id)]),
    ...users.map((id): [string, () => unknown] => [id, () => id === '*' || session.require('user', id)]),
    ...tokens.map((id): [string, () => unknown] => [id, () => session.token(id)]),
  ];
  for (const role of roles) {
    requireDelegable(session, revoking ? 'remove' : 'add', { path, role, ...settings });
    for (const [subject, requireSubject] of subjects) {
      const exists = entries.has(path, subject, role);
      // An entry that an old file has left for a deleted user or group can still be revoked.
      if (!(revoking && exists)) requireSubject();
      if (revoking) {
        // A system's world may give the subject that role in another form.
        const mayExist = exists || findInstallation(session.view) !== undefined;
        const absence = `${quote(wording.subject(subject))} has no entry with ${quote(role)} on ${wording.path(path)}`;
        if (!exists) (mayExist ? session.warningsIfUnchanged : session.warnings).push(absence);
        if (mayExist) session.change({ op: 'revoke', path, subject, role });
      } else if (model.superusers.includes(subject))
        session.warnings.push(`${subject} holds everything, and gets no entries`);
      else session.change({ op: 'grant', path, subject, role, ...settings });
    }
  }
  if (!revoking && hasExpired(settings))
    session.warnings.push(`that expired at ${formatSeconds(expire as number)}, so it grants nothing`);
}

/** A grant needs a path that the model knows. A revoke takes any valid path, so that stray entries can be removed. */
function parseAclPath({ view: { rules } }: Session, path: string, revoking: boolean): string {
  const problem =
    revoking && !rules.declared
      ? pathProblem(path)
      : (rules.paths.problem(path) ?? rules.newPathProblem(normalForm(path)));
  if (problem === undefined) return rules.declared?.read(path) ?? normalForm(path);
  throw badParameters({
    name: 'path',
    problem: `invalid ACL path ${quote(path)}`,
    explanation: invalidPath(path, problem).message,
  });
}

function requireDelegable(session: Session, verb: 'add' | 'remove', entry: Omit<Entry, 'subject'>): void {
  session.require('role', entry.role);
  const problem = session.caller?.delegationProblem(verb, entry);
  if (problem) throw session.failure('forbidden', `400 Parameter verification failed.\nrole: ${problem}`);
}

function toRow({ view }: Session, { path, subject, role, propagate, expires }: FullEntry): AclRow {
  const type = subject.startsWith('@') ? 'group' : view.tokens.has(subject) ? 'token' : 'user';
  return {
    path,
    roleid: role,
    type,
    ugid: type === 'group' ? subject.slice(1) : subject,
    propagate: Number(propagate),
    expire: expires,
  };
}

function byPathAndSubject(a: AclRow, b: AclRow): number {
  const byType = TYPES.indexOf(a.type) - TYPES.indexOf(b.type);
  return byTreeOrder(a.path, b.path) || byType || byBytes(a.ugid, b.ugid) || byBytes(a.roleid, b.roleid);
}
