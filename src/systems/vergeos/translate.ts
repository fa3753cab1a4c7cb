// How a cloud becomes config. Each level of a permission is one entry. The engine has no disabled groups, so a disabled
// group is an empty one: its members get neither its permissions nor those of the groups that it is in.

import { append } from '../../base/multimap.js';
import { flatMapInSteps, forEachInSteps, type Work } from '../../base/work.js';
import type { Config } from '../../core/index.js';
import type { Translator } from '../../system-api/define-world.js';
import { addAll, editedKeys, type Keys, versions } from '../../system-api/tables.js';
import { bareName, isGroupSubject } from './accounts.js';
import type { Records } from './records.js';

type Parts = Keys<Records, 'accounts' | 'memberships' | 'permissions'>;

/** VergeOS's translation. */
export const translator: Translator<Records, Parts> = { findTouched, translating };

function findTouched(records: Records): Parts {
  const { memberships, membershipsByGroup } = records;
  const parts = editedKeys(records, 'accounts', 'memberships', 'permissions');
  for (const subject of parts.accounts) {
    if (isGroupSubject(subject)) addAll(parts.memberships, membershipsByGroup.get(bareName(subject)));
  }
  for (const { group } of [...memberships.edits.values()].flatMap(versions)) parts.accounts.add(`@${group}`);
  return parts;
}

function* translating(records: Records, parts?: Parts): Work<Partial<Config>> {
  const accounts = records.accounts.values(parts?.accounts);
  const members = new Map<string, string[]>();
  yield* forEachInSteps(records.memberships.values(parts?.memberships), ({ group, member }) => {
    if (records.isEnabled(group)) append(members, group, member);
  });
  return {
    users: accounts
      .filter(({ subject }) => !isGroupSubject(subject))
      .map(({ subject, enabled }) => ({ id: subject, enabled })),
    groups: accounts
      .filter(({ subject }) => isGroupSubject(subject))
      .map(({ subject }) => ({ id: bareName(subject), members: members.get(bareName(subject)) })),
    entries: yield* flatMapInSteps(records.permissions.values(parts?.permissions), ({ subject, path, levels }) =>
      levels.map((role) => ({ path, subject, role, propagate: true })),
    ),
  };
}
