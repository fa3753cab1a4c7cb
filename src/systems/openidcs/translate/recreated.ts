// A record that one batch removes and adds again is a new one, and inherits nothing that an operator gave the old one.

import { type Change, userOfToken } from '../../../core/index.js';
import { changesBetween } from '../../../system-api/difference.js';
import type { Table } from '../../../system-api/tables.js';
import { isBuiltIn } from '../permissions.js';
import type { Records } from '../records.js';
import type { Translation } from './config.js';
import { groupId, liveNamespace, roleId } from './namespace.js';

/** The changes from `before` to `after`, by way of a config that lacks each recreated record. */
export function changesWithRecreation(records: Records, before: Translation, after: Translation): Change[] {
  const namespace = liveNamespace(records);
  const roles = recreatedNames(records.roles).filter((name) => !isBuiltIn(name));
  const groups = roles.map((name) => `@${groupId(namespace, name)}`);
  const subjects = new Set([...recreatedNames(records.users), ...recreatedNames(records.tokens), ...groups]);
  if (subjects.size === 0) return changesBetween(before, after);

  const stays = (subject: string): boolean => !subjects.has(subject) && !subjects.has(userOfToken(subject));
  const roleIds = new Set(roles.map((name) => roleId(namespace, name)));
  const between: Translation = {
    pools: before.pools,
    users: before.users.filter(({ id }) => stays(id)),
    tokens: before.tokens.filter(({ id }) => stays(id)),
    groups: before.groups
      .filter(({ id }) => stays(`@${id}`))
      .map(({ id, members }) => ({ id, members: members?.filter(stays) })),
    roles: before.roles.filter(({ id }) => !roleIds.has(id)),
    entries: before.entries.filter(({ subject }) => stays(subject)),
    policies: [],
  };
  return [...changesBetween(before, between), ...changesBetween(between, after)];
}

function recreatedNames<T>({ edits }: Table<string, T>): string[] {
  return [...edits].filter(([, { before, after, wasDeleted }]) => wasDeleted && before && after).map(([name]) => name);
}
