// Overviews: what one caller holds on a path and why, and who holds what there.

import { append } from '../base/multimap.js';
import { sorted } from '../base/order.js';
import {
  type Context,
  type Engine,
  type ExplainedEntry,
  type Explanation,
  type Held,
  Holdings,
  isSource,
  viewOf,
} from '../core/index.js';

/** Where a privilege comes from. A `blocked` one is lost to a NoAccess, a policy, an expiry or a token's user. */
export type PrivilegeOrigin = 'here' | 'inherited' | 'linked' | 'policy' | 'superuser' | 'blocked' | 'none';

/** By privilege, its origin and the roles behind it. */
export type Origins = ReadonlyMap<string, { readonly origin: PrivilegeOrigin; readonly roles: string[] }>;

/** How `subject` comes to hold or lack each privilege on `path`. */
export function privilegeOrigins(engine: Engine, subject: string, path: string, context: Context): Origins {
  const { wording } = viewOf(engine);
  const shown = sorted(engine.model.privileges.filter(wording.isShown));
  return new Map(
    shown.map((privilege) => {
      const explanation = engine.explain(subject, path, privilege, context);
      const sources = (explanation.sides[0]?.entries ?? []).filter(isSource);
      const origin = explanation.allowed ? heldOrigin(explanation, sources) : lackedOrigin(engine, explanation);
      const deciding = sources.filter((entry) => origin === 'blocked' || entryOrigin(entry, path) === origin);
      return [privilege, { origin, roles: deciding.map(({ role }) => wording.role(role)) }];
    }),
  );
}

function heldOrigin({ reason, path }: Explanation, sources: readonly ExplainedEntry[]): PrivilegeOrigin {
  if (reason === 'superuser') return reason;
  const origins = sources.map((entry) => entryOrigin(entry, path));
  return (['here', 'inherited', 'linked'] as const).find((origin) => origins.includes(origin)) ?? 'policy';
}

function entryOrigin(entry: ExplainedEntry, path: string): PrivilegeOrigin {
  return entry.through !== undefined ? 'linked' : entry.path === path ? 'here' : 'inherited';
}

/** A privilege that is never checked on the path does not count as blocked. */
function lackedOrigin(engine: Engine, { sides: [own], privilege, path }: Explanation): PrivilegeOrigin {
  if (own?.reason === 'cancelled') return 'blocked';
  const isGiven = own?.held || own?.entries.some(isSource);
  return isGiven && viewOf(engine).rules.matters(privilege, path) ? 'blocked' : 'none';
}

/** The users and tokens that hold anything on `path`, grouped by what they hold, the largest set first. */
export function groupCallersByPrivileges(
  engine: Engine,
  path: string,
  context: Context,
): [privileges: Held, subjects: string[]][] {
  const view = viewOf(engine);
  const holdings = new Holdings(view, context);
  const byHeld = new Map<Held, string[]>();
  for (const subject of sorted(view.callers.keys())) {
    append(byHeld, holdings.setOf(holdings.of(subject)(path).filter(view.wording.isShown)), subject);
  }
  return [...byHeld].filter(([held]) => held.length > 0).sort(([a], [b]) => b.length - a.length);
}
