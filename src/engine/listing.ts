// What a subject is granted, whether or not it may call just now.

import { byBytes } from '../base/order.js';
import type { HeldPrivileges } from './catalog.js';
import { wordAt } from './check.js';
import { parentOf } from './path.js';
import { anchorOf } from './policies/patterns.js';
import type { Caller } from './state/callers.js';
import type { State } from './state/state.js';

export function permissions(state: State, subject: string, path: string): HeldPrivileges {
  state.clock.tick();
  const caller = state.callerOf(subject);
  return caller === undefined ? {} : state.catalog.decode(wordsOn(state, caller, path));
}

export function effectivePermissions(state: State, subject: string): Record<string, HeldPrivileges> {
  state.clock.tick();
  const caller = state.callerOf(subject);
  if (caller === undefined) return {};
  const held: [string, HeldPrivileges][] = [];
  // Most paths have the same few sets of privileges, and copying one is quicker than decoding it.
  const decoded = new Map<string, HeldPrivileges>();
  for (const path of listedPaths(state)) {
    const words = wordsOn(state, caller, path);
    if (words.every((word) => word === 0)) continue;
    const key = words.join();
    const privileges = decoded.get(key) ?? state.catalog.decode(words);
    decoded.set(key, privileges);
    held.push([path, { ...privileges }]);
  }
  return Object.fromEntries(held.sort((a, b) => byBytes(a[0], b[0])));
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

function wordsOn({ kernel, catalog }: State, caller: Caller, path: string): number[] {
  const position = kernel.locate(path);
  const words: number[] = [];
  for (let word = 0; word < catalog.words; word++) words.push(wordAt(kernel, caller, position, word));
  return words;
}
