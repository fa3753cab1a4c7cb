// A caller's answer changes from path to path only at a few boundaries: where the caller or their groups have entries, on
// what is linked to those places, and where a policy's paths begin. Any other path has the answer that holds below the
// nearest boundary.

import { LIMITS } from '../../base/limits.js';
import { policySources } from '../check.js';
import { userOfToken } from '../names.js';
import { segmentsOf } from '../path.js';
import type { Cell } from '../state/entries.js';
import type { State } from '../state/state.js';
import type { Subject } from '../state/subjects.js';

/** Narrows a search for boundaries. */
export interface BoundaryFilter {
  /** Leaves out boundaries that cannot matter for this privilege. */
  readonly privilege?: string;
  readonly keep?: (path: string) => boolean;
}

/** A function that finds the boundaries of a caller. It walks each group once, and is good until the config changes. */
export function boundaryFinder(
  state: State,
  { privilege, keep = () => true }: BoundaryFilter,
): (caller: string) => Set<string> {
  const { entries, roles, policies, model } = state;
  const matters = ({ role }: { role: string }): boolean =>
    privilege === undefined ||
    policies.hasAny ||
    state.cancels(role) ||
    !!roles.get(role)?.privileges.includes(privilege);
  const walked = new Map<Subject, string[]>();
  const walk = (holder: Subject): string[] => {
    const cells = entries.cellsOf(holder);
    const sources = cells
      .filter(({ grants }) => privilege === undefined || grants.some(matters))
      .map(({ path }) => path);
    const root = model.superusers.includes(holder.name) ? ['/'] : [];
    const paths = [...root, ...holder.paths, ...linkedTo(state, sources)].filter(keep);
    walked.set(holder, paths);
    return paths;
  };
  return (caller) => {
    const ofEntries = subjectsOfCaller(state, caller).flatMap((holder) => walked.get(holder) ?? walk(holder));
    return new Set([...ofEntries, ...policyAnchors(state, caller, privilege).filter(keep)]);
  };
}

/** The paths at which the policies of a caller, and of a token's user, begin. With `privilege`, only the policies on it. */
export function policyAnchors(state: State, caller: string, privilege?: string): string[] {
  const anchors: string[] = [];
  for (const { byAnchor } of policySources(state, caller)) {
    for (const [anchor, policies] of byAnchor) {
      if (privilege === undefined || [...policies].some((each) => each.privileges.has(privilege))) anchors.push(anchor);
    }
  }
  return anchors;
}

/** The subjects whose entries bear on a user or token. */
export function subjectsOfCaller(state: State, caller: string): Subject[] {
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

/** Whether any valid path lies below the normal `path`. */
export function hasChildren({ rules }: State, path: string): boolean {
  const hasRoom =
    path.length + 2 <= LIMITS.pathLength &&
    (path.length < 2 * LIMITS.pathSegments || segmentsOf(path).length < LIMITS.pathSegments);
  return hasRoom && !rules.declared?.isLeaf(path);
}
