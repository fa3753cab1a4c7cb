// Finds the entries behind the kernel's answer for one subject. It labels them, and decides nothing.

import { byBytes, sorted } from '../base/order.js';
import type { FullEntry } from './config.js';
import { levelsOf } from './path.js';
import { toEntry } from './state/entries.js';
import type { State } from './state/state.js';
import type { Subject } from './state/subjects.js';

/** An entry that concerns the subject and lies on the way to the path, and what became of it. */
export interface ExplainedEntry extends FullEntry {
  /**
   * - `decides`: its role counts.
   * - `replaced`: a deeper level, or the subject's own entry on the same level, takes its place.
   * - `cancelled`: it would count, but for a deciding `NoAccess`.
   * - `not-propagated`: it lies above the path and does not propagate.
   */
  readonly effect: 'decides' | 'replaced' | 'cancelled' | 'not-propagated';
  /** Whether its role has the privilege that was asked about. */
  readonly hasPrivilege: boolean;
  /** For a replaced entry, the level that decides in its place. */
  readonly replacedAt?: string;
  /** The pool or linked parent by which it reaches the path, unless it does so by the path's own ancestors. */
  readonly through?: string;
}

type Found = Omit<ExplainedEntry, 'effect' | 'replacedAt'>;

/** The entries of one level that concern the subject: its own, then its groups'. */
type Finder = (level: string, through: string | undefined) => Found[];

/** The entries that concern `subject` on the way to the normal `path`, each with its effect. */
export function traceEntries(state: State, subject: Subject, path: string, privilege: string): ExplainedEntry[] {
  const holders = [subject, ...state.subjects.groupsOf(subject).sort((a, b) => byBytes(a.name, b.name))];
  const find: Finder = (level, through) => {
    const found: Found[] = [];
    for (const holder of holders) {
      for (const grant of state.entries.grantsOn(level, holder)) {
        const hasPrivilege = state.roles.get(grant.role)?.privileges.includes(privilege) === true;
        found.push(
          Object.assign(toEntry(level, holder, grant), { hasPrivilege }, through !== undefined && { through }),
        );
      }
    }
    return found;
  };
  return state.model.inheritance === 'replace'
    ? traceReplacing(state, subject, path, find)
    : traceCumulative(state, path, find);
}

/** The entries on the way to `path` that had the privilege, and have expired. */
export function expiredEntries(state: State, name: string, path: string, privilege: string): FullEntry[] {
  const { clock, subjects } = state;
  if (!clock.hasDeadlines) return [];
  const { now } = clock;
  return clock
    .at(0, () => traceEntries(state, subjects.obtain(name), path, privilege))
    .filter(
      ({ expires, hasPrivilege, effect }) => expires && expires <= now && hasPrivilege && effect !== 'not-propagated',
    );
}

function traceReplacing(state: State, subject: Subject, path: string, find: Finder): ExplainedEntry[] {
  const entries = [undefined, ...sorted(state.links.parentsOf(path))].flatMap((through) => {
    const target = through ?? path;
    const found = levelsOf(target).flatMap((level) => find(level, through));
    return labelReplacing(found, subject.name, target, state.kernel.decidingLevel(subject.handle, target));
  });
  if (!entries.some(({ effect, role }) => effect === 'decides' && state.cancels(role))) return entries;
  return entries.map((entry) =>
    entry.effect === 'decides' && !state.cancels(entry.role) ? { ...entry, effect: 'cancelled' } : entry,
  );
}

function labelReplacing(found: Found[], name: string, target: string, deciding: string | undefined): ExplainedEntry[] {
  const ownDecides = found.some((entry) => entry.path === deciding && entry.subject === name && reaches(entry, target));
  return found.map((entry) => {
    if (!reaches(entry, target)) return { ...entry, effect: 'not-propagated' };
    if (entry.path === deciding && (entry.subject === name || !ownDecides)) return { ...entry, effect: 'decides' };
    return { ...entry, effect: 'replaced', replacedAt: deciding };
  });
}

function traceCumulative(state: State, path: string, find: Finder): ExplainedEntry[] {
  const throughByLevel = new Map<string, string | undefined>(levelsOf(path).map((level) => [level, undefined]));
  for (const level of throughByLevel.keys()) {
    for (const parent of sorted(state.links.parentsOf(level))) {
      for (const above of levelsOf(parent)) if (!throughByLevel.has(above)) throughByLevel.set(above, parent);
    }
  }
  return [...throughByLevel]
    .flatMap(([level, through]) => find(level, through))
    .map((entry) => ({ ...entry, effect: reaches(entry, path) ? 'decides' : 'not-propagated' }));
}

function reaches(entry: Found, target: string): boolean {
  return entry.propagate || entry.path === target;
}

/** Whether the entry gives the privilege that was explained. */
export function isSource({ effect, hasPrivilege }: ExplainedEntry): boolean {
  return effect === 'decides' && hasPrivilege;
}
