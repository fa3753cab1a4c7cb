import { sorted, sortedById } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { User } from '../../core/index.js';
import { findInstallation } from '../../system-api/installation.js';
import { forbidden } from './errors.js';
import { COMMENT, EXPIRE, existingName, freeText, newName, PASSWORD, USERID } from './formats.js';
import { operation } from './operation.js';
import { flag, list, matching, optional, type Values } from './parameters.js';
import type { Session } from './session.js';
import { tokenRows } from './tokens.js';

const MAY_SEE = ['User.Modify', 'Sys.Audit'];

const ATTRIBUTES = {
  comment: freeText(COMMENT.description, 2048),
  email: optional(
    matching(/^(?=.{0,254}$)(?:[^\s\p{C}:@]+@[^\s\p{C}:@]+)?$/u, 'expected NAME@DOMAIN', 'an email address'),
  ),
  enable: flag('whether the user and their tokens may do anything'),
  expire: EXPIRE,
  firstname: freeText('the first name', 1024),
  groups: optional(list(existingName('group', ''), "the user's groups")),
  keys: optional(
    matching(/^[\dA-Za-z!=]{0,4096}$/, 'use only A-Z a-z 0-9 ! =', 'second-factor keys, which are only kept'),
  ),
  lastname: freeText('the last name', 1024),
};

/** Lists the users that the caller may see. */
export const listUsers = operation({
  parameters: {
    enabled: flag('list only the enabled users, or with 0 the disabled'),
    full: flag('add groups and tokens'),
  },
  run: (session, { enabled, full }) =>
    sortedById(visibleUsers(session))
      .filter((user) => enabled === undefined || user.enabled === enabled)
      .map((user) => {
        const tokens = full ? tokenRows(session, user.id) : [];
        return {
          userid: user.id,
          ...toAttributes(session, user),
          'realm-type': /@(pam|pve)$/.exec(user.id)?.[1],
          groups: full ? groupIds(session, user.id).join(',') : undefined,
          tokens: tokens.length > 0 ? tokens : undefined,
        };
      }),
});

/** Shows a user with their groups and tokens. */
export const showUser = operation({
  parameters: { userid: USERID },
  run(session, { userid }) {
    const attributes = toAttributes(session, session.user(userid));
    const tokens = tokenRows(session, userid).map(({ tokenid, ...rest }) => [tokenid, rest]);
    return { ...attributes, groups: groupIds(session, userid), tokens: tokens[0] && Object.fromEntries(tokens) };
  },
});

/** Adds a user, with their groups and password. */
export const addUser = operation({
  parameters: { userid: newName('user', USERID.description), ...ATTRIBUTES, password: optional(PASSWORD) },
  writes: true,
  failure: 'create user failed',
  run(session, { userid, password, ...values }): void {
    session.requireFree('user', userid);
    session.warnIfAlreadyNamed(userid);
    session.change({ op: 'addUser', ...toUser(userid, values) });
    join(session, userid, values.groups ?? []);
    if (password !== undefined) session.passwordHashes.set(userid, password);
  },
});

/** Changes a user's attributes and groups. */
export const modifyUser = operation({
  parameters: { userid: USERID, ...ATTRIBUTES, append: flag('keep the groups that the user is in') },
  writes: true,
  failure: 'update user failed',
  run(session, { userid, append, groups, ...values }): void {
    session.user(userid);
    if (Object.keys(values).length > 0) session.change({ op: 'updateUser', ...toUser(userid, values) });
    if (groups === undefined) return;
    const current = groupIds(session, userid);
    const added = groups.filter((group) => !current.includes(group));
    leave(session, userid, append ? [] : current.filter((group) => !groups.includes(group)));
    join(session, userid, added);
  },
});

/** As in Proxmox, deleting a user who does not exist succeeds, and clears away what still names them. */
export const deleteUser = operation({
  parameters: { userid: USERID },
  writes: true,
  failure: 'delete user failed',
  run(session, { userid }): void {
    const { users, model } = session.view;
    if (model.superusers.includes(userid)) throw session.failure('conflict', `${quote(userid)} cannot be deleted`);
    if (findInstallation(session.view)) session.user(userid);
    if (users.has(userid)) {
      session.change({ op: 'removeUser', id: userid });
    } else {
      session.warnings.push(`user ${quote(userid)} does not exist${session.advice(userid, users.ids())}`);
      removeMentions(session, userid);
    }
  },
});

/** Sets a user's password. */
export const setPassword = operation({
  parameters: { userid: USERID, password: PASSWORD },
  writes: true,
  run(session, { userid, password }): void {
    session.user(userid);
    const { caller, view } = session;
    // Otherwise whoever manages the users of the superuser's realm could sign in as the superuser.
    if (caller && caller.subject !== userid && view.model.superusers.includes(userid)) {
      throw forbidden(`Permission check failed (only ${userid} may change this password)`);
    }
    session.passwordHashes.set(userid, password);
  },
});

function visibleUsers(session: Session): Iterable<User> {
  const { users, groups, subjects } = session.view;
  if (session.holdsAny('/access/groups', ...MAY_SEE)) return users.records();
  const managed = [...groups.ids()].filter((group) => session.holdsAny(`/access/groups/${group}`, ...MAY_SEE));
  const names = new Set([
    session.caller?.subject ?? '',
    ...managed.flatMap((group) => subjects.membersOf(`@${group}`)),
  ]);
  return [...names].flatMap((name) => users.get(name) ?? []);
}

/**
 * Proxmox reports the fields that its file has. A line ends at its last field with a value, so an empty email shows
 * only before a comment or keys; and root@pam has no line, and so no expiry, until the file is first written.
 */
function toAttributes({ pristine, view }: Session, user: User): Record<string, string | number | undefined> {
  const { id, enabled, expires, firstName, lastName, email, comment, keys } = user;
  const isImplied = pristine && view.model.superusers.includes(id) && enabled && !expires;
  return {
    comment,
    email: email ?? (comment || keys ? '' : undefined),
    enable: Number(enabled),
    expire: isImplied && !(firstName || lastName || email || comment || keys) ? undefined : expires,
    firstname: firstName,
    keys,
    lastname: lastName,
  };
}

function toUser(id: string, values: Omit<Values<typeof ATTRIBUTES>, 'groups'>): User {
  const { enable, expire, firstname, lastname, email, comment, keys } = values;
  return { id, enabled: enable, expires: expire, firstName: firstname, lastName: lastname, email, comment, keys };
}

function groupIds({ view }: Session, user: string): string[] {
  return sorted((view.subjects.get(user)?.groups ?? []).map(({ name }) => name.slice(1)));
}

function join(session: Session, member: string, groups: readonly string[]): void {
  for (const group of groups) {
    session.require('group', group, `no such group ${quote(group)}`);
    session.change({ op: 'addMember', group, member });
  }
}

function leave(session: Session, member: string, groups: readonly string[]): void {
  for (const group of groups) session.change({ op: 'removeMember', group, member });
}

function removeMentions(session: Session, name: string): void {
  const { subjects, entries, tokens } = session.view;
  const subject = subjects.get(name);
  if (tokens.has(name)) throw session.failure('conflict', `${quote(name)} is a token`, '; use `user token delete`');
  leave(session, name, groupIds(session, name));
  for (const path of subject?.paths ?? []) {
    for (const { role } of entries.recordedOn(path, subject))
      session.change({ op: 'revoke', path, subject: name, role });
  }
}
