// The cloud's tree: its tables, and the rows that are known in each.

import { byTreeOrder, levelsOf, parentOf } from '../../core/index.js';
import type { WorldObject } from '../../system-api/installation.js';
import { nounOf } from './known-tables.js';
import { nameAt } from './names.js';
import type { Records } from './records.js';
import { scopeAt } from './scope.js';

/** These are shown even where nothing names them. */
const MAIN_TABLES = ['groups', 'tenants', 'users', 'vms', 'vnets'];

/** The cloud, its tables and its known rows, in the order of the tree. */
export function listObjects(records: Records): WorldObject[] {
  const { accounts, permissions, rows } = records;
  const paths = [
    ...[...MAIN_TABLES, ...rows.otherTables()].map((table) => `/${table}`),
    ...rows.paths(),
    ...accounts.keys().flatMap((subject) => [accounts.recordOf(subject) ?? '/', ...permissions.pathsOf(subject)]),
  ];
  return [...new Set(paths.flatMap(levelsOf))].sort(byTreeOrder).map((path) => objectAt(records, path));
}

function objectAt(records: Records, path: string): WorldObject {
  const scope = scopeAt(path);
  if (scope === 'cloud') return { path, type: 'cloud', name: 'cloud' };
  const parent = parentOf(path);
  if (!('id' in scope)) return { path, type: 'table', name: scope.type, parent };
  return { path, type: nounOf(scope.type), name: nameAt(records, path) ?? `${scope.id}`, parent };
}
