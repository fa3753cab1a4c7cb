import { printable, quote } from '../../../base/quote.js';
import { ACTION_GROUPS, type ActionGroup } from '../action-groups.js';
import { asExported, PREDEFINED_ROLES, type RoleDefinition } from '../predefined-roles.js';
import type { CustomRole } from '../world.js';
import type { Replies } from './replies.js';
import type { Row } from './row.js';

/** The roles of an export. */
export interface Roles {
  readonly custom: Record<string, CustomRole>;
  /** Each role's name in the world, by its id in oVirt. */
  readonly names: ReadonlyMap<string, string>;
}

/** The roles as the export has them, even predefined ones, which differ between releases. */
export function readRoles(replies: Replies, warnings: string[]): Roles {
  const custom = new Map<string, CustomRole>();
  const names = new Map<string, string>();
  for (const row of replies.requireRows('/roles', 'role')) {
    // The engine takes no name with these characters.
    let name = row.requireText('name').replace(/[\p{Cc}\p{Cs}]/gu, printable);
    const role = readRole(replies, row, name, warnings);
    const predefined = PREDEFINED_ROLES.get(name);
    if (!predefined || !isSame(role, predefined)) {
      if (predefined) {
        warnings.push(`role ${quote(name)} differs from the predefined one, and is imported as '${asExported(name)}'`);
        name = asExported(name);
      }
      if (custom.has(name)) throw row.invalid(`another role has the name ${quote(name)}`);
      custom.set(name, { ...role, asStored: true });
    }
    names.set(row.id, name);
  }
  return { custom: Object.fromEntries(custom), names };
}

function readRole(replies: Replies, row: Row, name: string, warnings: string[]): RoleDefinition {
  const url = `/roles/${row.id}/permits`;
  const permits = replies.rows(url, 'permit');
  if (!permits) {
    const predefined = PREDEFINED_ROLES.get(name);
    const cause = `the export lacks ${printable(url)}`;
    if (!predefined || row.flag('mutable')) throw row.invalid(`the role ${quote(name)} has no permits: ${cause}`);
    warnings.push(`role ${quote(name)}: ${cause}, so it is taken to be as predefined`);
    return predefined;
  }
  const administrative = row.flag('administrative');
  if (administrative === undefined) throw row.invalid("'administrative' is missing");

  const actionGroups = new Set<ActionGroup>();
  for (const permit of permits) {
    const actionGroup = permit.requireText('name').toUpperCase();
    if (Object.hasOwn(ACTION_GROUPS, actionGroup)) actionGroups.add(actionGroup as ActionGroup);
    else warnings.push(`role ${quote(name)}: the unknown action group ${quote(actionGroup)} is left out`);
  }
  return { type: administrative ? 'ADMIN' : 'USER', actionGroups: [...actionGroups] };
}

function isSame(a: RoleDefinition, b: RoleDefinition): boolean {
  const contents = ({ actionGroups }: RoleDefinition): string => actionGroups.toSorted().join();
  return a.type === b.type && contents(a) === contents(b);
}
