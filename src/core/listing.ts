// What a subject holds: the privileges for which `can` is true, and whether each propagates.

import { sorted } from '../base/order.js';
import type { HeldPrivileges } from './catalog.js';
import { activeCaller, canAsCaller, hasPolicies, wordAt } from './check.js';
import { parentOf } from './path.js';
import { anchorOf } from './policies/patterns.js';
import type { Context } from './policies/policy.js';
import type { CallerRef } from './state/callers.js';
import type { State } from './state/state.js';

function listedCaller(state: State, subject: string, context: Context | undefined): CallerRef | undefined {
  state.refreshExpiry();
  return !context && state.rules.listsInactive ? state.callerOf(subject) : activeCaller(state, subject);
}

/** What entries alone give `subject` on `path`, whatever policies say, and even if it is disabled or expired. */
export function grantedPrivileges(state: State, subject: string, path: string): HeldPrivileges {
  state.clock.tick();
  const caller = state.callerOf(subject);
  return caller === undefined ? {} : state.catalog.decode(wordsOn(state, caller, path));
}

/** See `Engine.permissions`. */
export function permissions(state: State, subject: string, path: string, context?: Context): HeldPrivileges {
  const caller = listedCaller(state, subject, context);
  if (caller === undefined) return {};
  const granted = state.catalog.decode(wordsOn(state, caller, path));
  if (!hasPolicies(state, subject)) return granted;
  // What only a policy allows is not known to hold below the path.
  const allowed = state.model.privileges.filter((each) =>
    canAsCaller(state, subject, caller, path, state.catalog.slotOf(each), context),
  );
  return Object.fromEntries(sorted(allowed).map((privilege) => [privilege, granted[privilege] ?? false]));
}

/** `permissions` on those of `paths` where the subject has any. */
export function permissionsOn(
  state: State,
  subject: string,
  paths: Iterable<string>,
  context: Context | undefined,
): Record<string, HeldPrivileges> {
  const listing = sorted(paths).map((path) => [path, permissions(state, subject, path, context)] as const);
  return Object.fromEntries(listing.filter(([, held]) => Object.keys(held).length > 0));
}

/** See `Engine.effectivePermissions`. */
export function effectivePermissions(state: State, subject: string, context?: Context): Record<string, HeldPrivileges> {
  const listing = sharedPermissions(state, subject, context);
  for (const path in listing) listing[path] = { ...listing[path] };
  return listing;
}

/** `effectivePermissions`, but paths with the same privileges may share one object, which must not be edited. */
export function sharedPermissions(state: State, subject: string, context?: Context): Record<string, HeldPrivileges> {
  const caller = listedCaller(state, subject, context);
  if (caller === undefined) return {};
  if (hasPolicies(state, subject)) return permissionsOn(state, subject, knownPaths(state), context);
  const held = new Map<string, HeldPrivileges>();
  const decoded = new Map<string, HeldPrivileges>();
  for (const path of listedPaths(state)) {
    const words = wordsOn(state, caller, path);
    if (!words.some(Boolean)) continue;
    const key = words.join();
    const privileges = decoded.get(key) ?? state.catalog.decode(words);
    decoded.set(key, privileges);
    held.set(path, privileges);
  }
  const listing: Record<string, HeldPrivileges> = {};
  // Paths are ASCII, for which the native order is that of the bytes.
  for (const path of [...held.keys()].sort()) listing[path] = held.get(path) as HeldPrivileges;
  return listing;
}

/** The model's standard paths, every path with an entry for anyone, the ancestors of those, and every linked path. */
export function listedPaths(state: State): Set<string> {
  const paths = new Set<string>();
  for (const subject of state.subjects.all()) {
    for (const path of subject.paths) {
      if (state.clock.hasDeadlines && state.entries.grantsOn(path, subject).length === 0) continue;
      for (let level: string | undefined = path; level && !paths.has(level); level = parentOf(level)) paths.add(level);
    }
  }
  for (const path of state.rules.listedPaths) paths.add(path);
  for (const { path } of state.links.all()) paths.add(path);
  return paths;
}

/** The listed paths, and every other that the config names: pools, the parents of links, and where policies' paths begin. */
export function knownPaths(state: State): Set<string> {
  const paths = listedPaths(state);
  for (const pool of state.pools.ids()) paths.add(state.rules.objectOfPool(pool));
  for (const { parent } of state.links.all()) paths.add(parent);
  for (const policy of state.policies.table.records()) {
    for (const path of policy.paths) paths.add(anchorOf(path));
  }
  return paths;
}

function wordsOn({ kernel, catalog }: State, caller: CallerRef, path: string): number[] {
  const position = kernel.locate(path);
  const words: number[] = [];
  for (let word = 0; word < catalog.words; word++) words.push(wordAt(kernel, caller, position, word));
  return words;
}
