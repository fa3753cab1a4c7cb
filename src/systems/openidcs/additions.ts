// What an operator has added to the engine, and what a change to the world owes it.

import { quote } from '../../base/quote.js';
import {
  anchorOf,
  type Change,
  type CompiledPolicy,
  conflict,
  type EngineView,
  entryOf,
  fitsPattern,
  isWithin,
  type PathPattern,
  type Policy,
  withHead,
} from '../../core/index.js';
import { escapes } from './frozen-limits.js';
import { hostPath, vmPath } from './resources.js';
import type { Records } from './tables.js';
import type { Translation } from './translate/config.js';
import { vmPathsIn } from './translate/inventory.js';
import { presentRealm, roleId } from './translate/realm.js';

/** An object's old path, and its new one unless it is gone. */
interface Departure {
  readonly from: string;
  readonly to: string | undefined;
}

/** The engine's policies that are not `madeUp`. They are looked for again only when they are no longer the same. */
export function addedPolicies(view: EngineView, madeUp: ReadonlyMap<string, unknown>): () => CompiledPolicy[] {
  let ids: string[] = [];
  let surplus = 0;
  return () => {
    const { table, byAnchor } = view.policies;
    const isAdded = (id: string): boolean => table.has(id) && !madeUp.has(id);
    const now = byAnchor.under('/').size - madeUp.size;
    if (now !== surplus || !ids.every(isAdded)) [ids, surplus] = [[...table.ids()].filter(isAdded), now];
    return ids.flatMap((id) => table.get(id) ?? []);
  };
}

/**
 * The changes that take added entries and policies along with each VM that the batch moves, and away with each object
 * that it removes. They come before the translation's own, of which `before` has those that are on these objects.
 */
export function carriedAlong(
  view: EngineView,
  records: Records,
  before: Translation,
  added: readonly CompiledPolicy[],
): Change[] {
  const departures = departuresIn(records);
  if (departures.length === 0) return [];
  const keyOf = ({ path, subject, role }: Translation['entries'][number]): string => `${path}\n${subject}\n${role}`;
  const translated = new Set(before.entries.map(keyOf));
  const entries = new Map(
    departures
      .flatMap(({ from }) => view.entries.cellsUnder(from))
      .flatMap(({ path, subject, recorded }) => recorded.map((grant) => entryOf(path, subject, grant)))
      .map((entry) => [keyOf(entry), entry]),
  );
  const ofEntries = [...entries].flatMap(([key, entry]): Change[] => {
    if (translated.has(key)) return [];
    const { from, to } = departures.find(({ from }) => isWithin(entry.path, from)) as Departure;
    const arrived =
      to === undefined ? [] : [{ op: 'grant', ...entry, path: to + entry.path.slice(from.length) } as const];
    return [{ op: 'revoke', ...entry }, ...arrived];
  });
  return [...ofEntries, ...added.flatMap((policy) => carriedPolicy(policy, departures))];
}

/** See `System.adaptAdditions`. Entries and policies follow a VM to its new host, as they do when a change moves it. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): Change[] {
  const present = vmPathsIn(after);
  const moves = Array.from(vmPathsIn(before), ([name, from]) => ({ from, to: present.get(name) ?? from })).filter(
    ({ from, to }) => to !== from,
  );
  return additions.map((change) => {
    if (change.op === 'grant')
      return { ...change, path: moves.find(({ from }) => from === change.path)?.to ?? change.path };
    if (change.op !== 'addPolicy') return change;
    if (change.effect === 'deny') requireStillBinding(before, after, change);
    return carriedPolicy(before.policies.table.get(change.id) as CompiledPolicy, moves).at(-1) ?? change;
  });
}

/** Throws if `after` has a frozen token that gets round `deny`, or newly overrides a role that it goes by. */
function requireStillBinding(before: EngineView, after: EngineView, deny: Policy): void {
  const policy = `the added policy ${quote(deny.id)}`;
  const token = [...after.users.ids()].find((id) => id.includes('!') && escapes(after, id, deny));
  if (token) throw conflict(`the frozen token ${quote(token)} would get round ${policy}`);
  const role = deny.roles?.find((id) => after.roles.has(`custom:${id}`) && !before.roles.has(`custom:${id}`));
  if (role) throw conflict(`${policy} goes by role ${quote(role)}, which is now overridden; delete it first`);
}

/** Throws if the batch deletes or overrides a role that an added deny goes by, which would then bind nobody. */
export function requireDeniedRoles(records: Records, added: readonly CompiledPolicy[]): void {
  const realm = presentRealm(records);
  for (const [name, { before, after, ended }] of records.roles.edits) {
    const wasLive = before !== undefined && before.deletedAt === undefined;
    if (!ended && wasLive === (after !== undefined && after.deletedAt === undefined)) continue;
    const id = roleId({ ...realm, roles: new Map(before && [[name, before]]) }, name);
    const deny = added.find(({ source }) => source.effect === 'deny' && source.roles?.includes(id));
    if (deny) throw conflict(`the added policy ${quote(deny.source.id)} goes by role ${quote(name)}; delete it first`);
  }
}

/** VMs come first, since one may have left a host that is gone. */
function departuresIn({ vms, hosts }: Records): Departure[] {
  const ofVms = [...vms.edits.values()].flatMap(({ before, after, ended }) => {
    if (!before || (!ended && before.host === after?.host)) return [];
    return { from: vmPath(before), to: after && !ended ? vmPath(after) : undefined };
  });
  const gone = [...hosts.edits].filter(([, { before, ended }]) => before && ended);
  return [...ofVms, ...gone.map(([host]) => ({ from: hostPath(host), to: undefined }))];
}

function carriedPolicy({ source, paths: patterns }: CompiledPolicy, departures: readonly Departure[]): Change[] {
  const paths = patterns.flatMap((pattern, at): Policy['paths'] => {
    const written = source.paths[at] as Policy['paths'][number];
    const departure = departures.find(({ from }) => isWithin(anchorOf(pattern), from));
    if (!departure) {
      if (source.effect === 'deny') requireStillDenied(source.id, pattern, patterns, departures);
      return [written];
    }
    const { from, to } = departure;
    if (to === undefined) return [];
    if (typeof written !== 'string') return [{ regex: withHead(written.regex, from, to) }];
    const normal = typeof pattern === 'string' ? pattern : `/${pattern.glob?.join('/')}`;
    return [to + normal.slice(from.length)];
  });
  if (JSON.stringify(paths) === JSON.stringify(source.paths)) return [];
  const renewed = paths.length > 0 ? [{ op: 'addPolicy', ...source, paths } as const] : [];
  return [{ op: 'removePolicy', id: source.id }, ...renewed];
}

/** A pattern for all that is on a host is about the host, and a VM may leave it. One that picks VMs by name is not. */
function requireStillDenied(
  id: string,
  pattern: PathPattern,
  all: readonly PathPattern[],
  departures: readonly Departure[],
): void {
  if (typeof pattern === 'string' || pattern.glob?.slice(2).every((each) => /^(?:\*\*?|vms)$/.test(each))) return;
  for (const { from, to } of departures) {
    if (to === undefined || !pattern.fits(from) || all.some((each) => fitsPattern(each, to))) continue;
    throw conflict(`the added policy ${quote(id)} denies on ${from} by a pattern that misses ${to}; widen it first`);
  }
}
