// VergeOS has many more tables than these, and an export names only those that have permissions.

/** What people call a row of each well-known table. */
const NOUNS: ReadonlyMap<string, string> = new Map([
  ['alarms', 'alarm'],
  ['catalogs', 'catalog'],
  ['certificates', 'certificate'],
  ['cloud_snapshots', 'cloud snapshot'],
  ['clusters', 'cluster'],
  ['files', 'file'],
  ['groups', 'group'],
  ['logs', 'log entry'],
  ['machines', 'machine'],
  ['members', 'membership'],
  ['nodes', 'node'],
  ['permissions', 'permission'],
  ['settings', 'setting'],
  ['sites', 'site'],
  ['tags', 'tag'],
  ['tasks', 'task'],
  ['tenant_nodes', 'tenant node'],
  ['tenants', 'tenant'],
  ['users', 'user'],
  ['vms', 'VM'],
  ['vnet_rules', 'network rule'],
  ['vnets', 'network'],
  ['volumes', 'volume'],
]);

/** Words of the web interface that are no table, each with the path that it stands for. */
const LABELS: ReadonlyMap<string, string> = new Map([
  ['cloud', '/'],
  ['network', '/vnets'],
  ['networks', '/vnets'],
  ['virtual_machine', '/vms'],
  ['virtual_machines', '/vms'],
  ['virtualmachines', '/vms'],
]);

/** The tables that every cloud is taken to have. */
export const KNOWN_TABLES: ReadonlySet<string> = new Set(NOUNS.keys());

/** What people call a row of `table`. */
export function nounOf(table: string): string {
  return NOUNS.get(table) ?? `row of ${table}`;
}

/** The path that is meant by a label, or by a well-known table's singular. */
export function pathMeantBy(word: string): string | undefined {
  return LABELS.get(word) ?? (NOUNS.has(`${word}s`) ? `/${word}s` : undefined);
}
