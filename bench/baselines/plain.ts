import { proxmox } from 'permtree';
import type { Entry, Estate, Query } from '../estate.js';
import { add, type Baseline, groupsByUser, poolByVm, userByToken } from './baseline.js';

/** The rules written naturally over Maps and Sets, with no cache. It does not validate paths. */
export function plain(estate: Estate): Baseline {
  const privileges = new Map(Object.entries(proxmox.roles).map(([role, held]) => [role, new Set<string>(held)]));
  const groups = groupsByUser(estate);
  const pools = poolByVm(estate);
  const owners = userByToken(estate);
  const acl = new Map<string, Map<string, Entry[]>>();
  for (const entry of estate.config.entries) {
    const level = acl.get(entry.path) ?? new Map<string, Entry[]>();
    acl.set(entry.path, level);
    add(level, entry.subject, entry);
  }

  function addApplying(roles: Set<string>, entries: readonly Entry[] | undefined, isLast: boolean): void {
    if (entries) for (const entry of entries) if (entry.propagate || isLast) roles.add(entry.role);
  }

  function rolesOn(subject: string, path: string): Set<string> {
    let roles = new Set<string>();
    let prefix = '';
    for (const segment of path.split('/')) {
      if (segment !== '') prefix += `/${segment}`;
      const level = acl.get(prefix || '/');
      if (!level) continue;
      const found = new Set<string>();
      const isLast = prefix.length === path.length;
      addApplying(found, level.get(subject), isLast);
      if (found.size === 0) for (const group of groups.get(subject) ?? []) addApplying(found, level.get(group), isLast);
      if (found.size > 0) roles = found;
    }
    return roles;
  }

  function holds(subject: string, path: string, privilege: string): boolean {
    const roles = rolesOn(subject, path);
    const pool = pools.get(path);
    if (pool !== undefined) for (const role of rolesOn(subject, pool)) roles.add(role);
    if (roles.has('NoAccess')) return false;
    for (const role of roles) if (privileges.get(role)?.has(privilege)) return true;
    return false;
  }

  return {
    answer(queries) {
      const answers = new Uint8Array(queries.length);
      for (let at = 0; at < queries.length; at++) {
        const { subject, path, privilege } = queries[at] as Query;
        const user = owners.get(subject);
        answers[at] = holds(subject, path, privilege) && (user === undefined || holds(user, path, privilege)) ? 1 : 0;
      }
      return answers;
    },
  };
}
