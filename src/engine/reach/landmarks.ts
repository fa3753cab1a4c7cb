// A subject's answer changes from path to path only at a few landmarks: where it or its groups have entries, on what is
// linked to those places, and where a policy's paths begin. Any other path has the answer that holds below the nearest.

import { LIMITS } from '../../base/limits.js';
import { userOfToken } from '../names.js';
import { segmentsOf } from '../path.js';
import type { Cell } from '../state/entries.js';
import type { State } from '../state/state.js';
import type { Subject } from '../state/subjects.js';

/** The subjects whose entries bear on a user or token. */
export function holdersOf(state: State, caller: string): Subject[] {
  const { tokens, subjects } = state;
  if (state.callerOf(caller) === undefined) return [];
  const isToken = tokens.has(caller);
  const user = subjects.obtain(isToken ? userOfToken(caller) : caller);
  return [...(isToken ? [subjects.obtain(caller)] : []), user, ...subjects.groupsOf(user)];
}

/** The paths that links lead to from these subtrees. Under `cumulative`, links lead on from those. */
export function linkedTo({ links, model }: State, roots: Iterable<string>): Set<string> {
  const linked = new Set<string>();
  const followed = new Set<string>();
  const follow = (root: string): void => {
    for (const parent of links.parents.under(root)) {
      if (followed.has(parent)) continue;
      followed.add(parent);
      for (const child of links.childrenOf(parent)) linked.add(child);
    }
  };
  for (const root of roots) follow(root);
  if (model.inheritance === 'cumulative') for (const child of linked) follow(child);
  return linked;
}

/** When the entries that have not yet expired will. */
export function deadlinesIn(cells: readonly Cell[]): number[] {
  return [...new Set(cells.flatMap(({ grants }) => grants.flatMap(({ expires }) => expires ?? [])))];
}

/** Whether checks on `path` are answered, and it is in normal form. An old file may have entries elsewhere. */
export function isChecked({ rules }: State, path: string): boolean {
  if (rules.declared) return rules.declared.read(path) === path;
  return rules.paths.problem(path) === undefined && rules.paths.normal(path) === path;
}

export function hasChildren({ rules }: State, path: string): boolean {
  const hasRoom =
    path.length + 2 <= LIMITS.pathLength &&
    (path.length < 2 * LIMITS.pathSegments || segmentsOf(path).length < LIMITS.pathSegments);
  return hasRoom && !rules.declared?.isLeaf(path);
}
