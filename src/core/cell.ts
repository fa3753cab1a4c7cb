// What lint asks about one subject's roles on one path.

import { parentOf } from './path.js';
import type { Cell } from './state/entries.js';
import type { Grant } from './state/role-sets.js';
import type { State } from './state/state.js';
import type { Subject } from './state/subjects.js';

/** The entries that would decide on the cell's path, under the replace rule, if the cell were not there. */
export function inheritedEntries(
  { entries }: State,
  { subject, path }: Cell,
  groups: readonly Subject[],
): (Grant & Omit<Cell, 'grants'>)[] {
  for (let level: string | undefined = path; level; level = parentOf(level)) {
    for (const holders of level === path ? [groups] : [[subject], groups]) {
      const found = holders.flatMap((holder) =>
        entries
          .grantsOn(level as string, holder)
          .map((grant) => ({ ...grant, subject: holder, path: level as string })),
      );
      const applying = level === path ? found : found.filter(({ propagate }) => propagate);
      if (applying.length > 0) return applying;
    }
  }
  return [];
}

/** The privileges of `role` that are ever checked on `path`. */
export function relevantPrivileges({ roles, rules }: State, role: string, path: string): string[] {
  return (roles.get(role)?.privileges ?? []).filter((privilege) => rules.matters(privilege, path));
}

/** Whether `grant` lasts as long as `other`. */
export function lastsAsLong(grant: Grant, other: Grant): boolean {
  return !grant.expires || (other.expires !== undefined && grant.expires >= other.expires);
}
