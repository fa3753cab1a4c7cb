// What an operator has added to the engine, and what a change to the world owes it.

import { quote } from '../../base/quote.js';
import {
  anchorOf,
  type Change,
  type CompiledPolicy,
  conflict,
  fitsPattern,
  isWithin,
  type PathPattern,
  type Policy,
  toEntry,
  withHead,
} from '../../core/index.js';
import { entryKey } from '../../system-api/difference.js';
import type { Records } from './records.js';
import { hostPath, vmPath } from './resources.js';
import type { Translation } from './translate/config.js';
import { liveNamespace, roleId } from './translate/namespace.js';

/** An object's old path, and its new one unless it is gone. */
interface Relocation {
  readonly from: string;
  readonly to: string | undefined;
}

/** The policies that an operator has added. The engine's are scanned again only when their count or an id says so. */
export function listAddedPolicies(records: Records): CompiledPolicy[] {
  const { table, byAnchor } = records.view.policies;
  const isAdded = (id: string): boolean => table.has(id) && !records.derivedPolicies.has(id);
  const count = byAnchor.under('/').size - records.derivedPolicies.size;
  if (count !== records.addedPolicies.count || !records.addedPolicies.ids.every(isAdded)) {
    records.addedPolicies = { ids: [...table.ids()].filter(isAdded), count };
  }
  return records.addedPolicies.ids.flatMap((id) => table.get(id) ?? []);
}

/**
 * The changes that move added entries and policies with each VM that the batch moves, and remove them with each object
 * that it removes. The entries in `before` are the translation's, and are left to it.
 */
export function relocateAdditions(records: Records, before: Translation, added: readonly CompiledPolicy[]): Change[] {
  const relocations = findRelocations(records);
  if (relocations.length === 0) return [];
  const translated = new Set(before.entries.map(entryKey));
  const entries = new Map(
    relocations
      .flatMap(({ from }) => records.view.entries.cellsUnder(from))
      .flatMap(({ path, subject, recorded }) => recorded.map((grant) => toEntry(path, subject, grant)))
      .map((entry) => [entryKey(entry), entry]),
  );
  const ofEntries = [...entries].flatMap(([key, entry]): Change[] => {
    if (translated.has(key)) return [];
    const { from, to } = relocations.find(({ from }) => isWithin(entry.path, from)) as Relocation;
    const arrived =
      to === undefined ? [] : [{ op: 'grant', ...entry, path: to + entry.path.slice(from.length) } as const];
    return [{ op: 'revoke', ...entry }, ...arrived];
  });
  return [...ofEntries, ...added.flatMap((policy) => relocatePolicy(policy, relocations))];
}

/** Throws if the batch deletes or overrides a role that an added deny goes by, which would then bind nobody. */
export function requireDeniedRoles(records: Records, added: readonly CompiledPolicy[]): void {
  const namespace = liveNamespace(records);
  for (const [name, { before, after, wasDeleted }] of records.roles.edits) {
    const wasLive = before !== undefined && before.deletedAt === undefined;
    if (!wasDeleted && wasLive === (after !== undefined && after.deletedAt === undefined)) continue;
    const id = roleId({ ...namespace, roles: new Map(before && [[name, before]]) }, name);
    const deny = added.find(({ source }) => source.effect === 'deny' && source.roles?.includes(id));
    if (deny) throw conflict(`the added policy ${quote(deny.source.id)} goes by role ${quote(name)}; delete it first`);
  }
}

/** VMs come first, since one may have left a host that is gone. */
function findRelocations({ vms, hosts }: Records): Relocation[] {
  const ofVms = [...vms.edits.values()].flatMap(({ before, after, wasDeleted }) => {
    if (!before || (!wasDeleted && before.host === after?.host)) return [];
    return { from: vmPath(before), to: after && !wasDeleted ? vmPath(after) : undefined };
  });
  const gone = [...hosts.edits].filter(([, { before, wasDeleted }]) => before && wasDeleted);
  return [...ofVms, ...gone.map(([host]) => ({ from: hostPath(host), to: undefined }))];
}

/** The changes that take a policy's paths along with `departures`. Throws if a deny would miss a VM that moves. */
export function relocatePolicy(
  { source, paths: patterns }: CompiledPolicy,
  relocations: readonly Relocation[],
): Change[] {
  const paths = patterns.flatMap((pattern, at): Policy['paths'] => {
    const written = source.paths[at] as Policy['paths'][number];
    const relocation = relocations.find(({ from }) => isWithin(anchorOf(pattern), from));
    if (!relocation) {
      if (source.effect === 'deny') requireStillDenied(source.id, pattern, patterns, relocations);
      return [written];
    }
    const { from, to } = relocation;
    if (to === undefined) return [];
    if (typeof written !== 'string') return [{ regex: withHead(written.regex, from, to) }];
    const normal = typeof pattern === 'string' ? pattern : `/${pattern.glob?.join('/')}`;
    return [to + normal.slice(from.length)];
  });
  if (JSON.stringify(paths) === JSON.stringify(source.paths)) return [];
  const renewed = paths.length > 0 ? [{ op: 'addPolicy', ...source, paths } as const] : [];
  return [{ op: 'removePolicy', id: source.id }, ...renewed];
}

/**
 * Throws if a VM would move out of a deny's pattern. It may leave a pattern for everything on a host, which is about
 * the host.
 */
function requireStillDenied(
  id: string,
  pattern: PathPattern,
  all: readonly PathPattern[],
  relocations: readonly Relocation[],
): void {
  if (typeof pattern === 'string' || pattern.glob?.slice(2).every((each) => /^(?:\*\*?|vms)$/.test(each))) return;
  for (const { from, to } of relocations) {
    if (to === undefined || !pattern.fits(from) || all.some((each) => fitsPattern(each, to))) continue;
    throw conflict(`the added policy ${quote(id)} denies on ${from} by a pattern that misses ${to}; widen it first`);
  }
}
