// Proxmox's API leaves out a pool's member that has no guest yet. On an id that the host does not list, a NoAccess on a
// pool may therefore cancel what the config seems to allow.

import { decidingRoles, type EngineView, knownPaths, poolPath, UNNAMED_ID, userOfToken } from '../../core/index.js';
import type { Host } from '../../system-api/handlers.js';

/** Why an allow for `subject` on the normalised `path` cannot be relied on, if it cannot. */
export function unlistedGuestDoubt(view: EngineView, subject: string, path: string, host?: Host): string | undefined {
  const id = /^\/vms\/(\d+)$/.exec(path)?.[1];
  // A guest is in one pool at most.
  if (!id || host?.listedGuests?.includes(id) !== false || view.links.parentsOf(path).length > 0) return undefined;
  const token = view.tokens.get(subject);
  const holders = token ? [userOfToken(subject), ...(token.privsep === false ? [] : [subject])] : [subject];
  const isCancelled = (pool: string): boolean =>
    holders.some((name) => decidingRoles(view, name, { path: poolPath(pool) }).some((role) => view.cancels(role)));
  const pool = [...view.pools.ids()].find(isCancelled);
  if (pool === undefined) return undefined;
  const unlisted = id === UNNAMED_ID ? 'an id that has no guest' : `the id ${id}, for which it lists no guest`;
  return `The host does not show whether the pool ${pool} holds ${unlisted}. If it does, NoAccess cancels everything there. The host's user.cfg would settle it.`;
}

/** The first such doubt for any user or token, enabled or not, where an entry or a policy may allow. */
export function findUnlistedGuestDoubt(view: EngineView, host: Host): string | undefined {
  const unnamed = `/vms/${UNNAMED_ID}`;
  const paths = [unnamed, ...knownPaths(view)].filter((path) => path.startsWith('/vms/'));
  for (const name of [...view.users.ids(), ...view.tokens.ids()]) {
    if (view.model.superusers.includes(name) || !unlistedGuestDoubt(view, name, unnamed, host)) continue;
    for (const path of paths) {
      const roles = decidingRoles(view, name, { path });
      const mayAllow = view.policies.hasAny || (roles.length > 0 && !roles.some((role) => view.cancels(role)));
      const doubt = mayAllow && unlistedGuestDoubt(view, name, path, host);
      if (doubt) return `${name} may hold less than it seems. ${doubt}`;
    }
  }
  return undefined;
}
