// Changes to all that a config says about one subtree: its entries, its links, and the policies that name paths in it.

import { PublicConflict } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Link } from '../config.js';
import { poolPath } from '../names.js';
import { isWithin, segmentsOf } from '../path.js';
import type { CompiledPolicy } from '../policies/compile.js';
import { anchorOf, type PathPattern } from '../policies/patterns.js';
import type { Policy } from '../policies/policy.js';
import { withHead } from '../policies/regex.js';
import { pathLabel } from '../shown-path.js';
import type { State } from '../state/state.js';
import { putPolicy } from './policies.js';
import { conflict, type Provenance } from './require.js';

type PolicyPath = Policy['paths'][number];

/** Removes the entries and links in a subtree, and takes its paths out of policies. */
export function removeTree(state: State, change: { path: string }, origin: Provenance): void {
  const path = state.rules.paths.stored(change.path);
  if (origin === 'new') requireRewritable(state, path);
  for (const link of state.links.touching(path)) state.links.set(link.path, link.parent, false);
  state.entries.removeTree(path);
  rewritePolicies(state, path, () => []);
}

/** Renames a subtree in every entry, link and policy. */
export function move(state: State, change: { from: string; to: string }, origin: Provenance): void {
  const { paths } = state.rules;
  const [from, to] = [paths.stored(change.from), origin === 'new' ? paths.checked(change.to) : paths.stored(change.to)];
  if (isWithin(to, from))
    throw new PublicConflict(
      `${pathLabel(to)} is ${to === from ? 'where it is already' : `inside ${pathLabel(from)}`}`,
    );
  if (origin === 'new') requireMovable(state, from, to);
  const renamed = (path: string): string => {
    if (!isWithin(path, from)) return path;
    // A logged move was valid when it was made, even if the model has become stricter since.
    return origin === 'new' ? checkDestination(state, to + path.slice(from.length)) : to + path.slice(from.length);
  };
  renamed(from);

  const cells = state.entries.cellsUnder(from);
  const links = state.links.touching(from);
  // Entries that have expired do not keep a path in use. They go whatever the time, so that every replica agrees.
  state.entries.removeTree(to);
  state.entries.removeTree(from);
  for (const { path, parent } of links) state.links.set(path, parent, false);
  for (const { path, subject, recorded } of cells) {
    for (const grant of recorded) state.entries.grant(renamed(path), subject, grant);
  }
  for (const { path, parent } of links) relink(state, { path: renamed(path), parent: renamed(parent) });
  rewritePolicies(state, from, (source, pattern) => {
    const anchor = renamed(anchorOf(pattern));
    if (typeof source !== 'string') return [{ regex: withHead(source.regex, from, to) }];
    return [[anchor, ...segmentsOf(source).slice(segmentsOf(anchorOf(pattern)).length)].join('/')];
  });
}

/** Whether an entry that has not expired, a link or a policy names `root`, or a path below it. */
export function isNamed({ entries, links, policies }: State, root: string): boolean {
  const hasEntries = entries.cellsUnder(root).some(({ grants }) => grants.length > 0);
  return hasEntries || links.touching(root).length > 0 || policies.byAnchor.under(root).size > 0;
}

function requireMovable(state: State, from: string, to: string): void {
  state.clock.tick();
  const isUsed = isNamed(state, to) || holdsPool(state, to);
  if (isUsed) throw new PublicConflict(`${pathLabel(to)} is in use, so nothing can move there until it is removed`);
  if (holdsPool(state, from))
    throw new PublicConflict(`${pathLabel(from)} is or holds a pool, whose path follows from its name`);
  requireRewritable(state, from);
}

function holdsPool({ pools }: State, path: string): boolean {
  return (path === '/' || isWithin(path, '/pool')) && [...pools.ids()].some((id) => isWithin(poolPath(id), path));
}

/** Throws if a regular expression may name `path`. One such as `/docs/(a|b)/.*` names `/docs/a`, but cannot be rewritten without it. */
function requireRewritable({ policies }: State, path: string): void {
  const name = new RegExp(`(?<![\\w~-])${segmentsOf(path).at(-1)?.replaceAll('.', '\\.')}(?![\\w~-])`);
  const mayName = (pattern: PathPattern): boolean =>
    typeof pattern !== 'string' &&
    !pattern.glob &&
    pattern.anchor !== path &&
    isWithin(path, pattern.anchor) &&
    name.test(`${pattern.regex}`.replaceAll('\\', ''));
  const policy = [...policies.withRegex].find(({ paths }) => paths.some(mayName));
  if (!policy) return;
  throw conflict(
    `a regular expression of policy ${quote(policy.source.id)} may name ${pathLabel(path)}; write it as globs first`,
  );
}

/** Returns `path` if the model takes it as it is, and throws otherwise. */
function checkDestination({ rules }: State, path: string): string {
  const problem =
    rules.paths.problem(path) ??
    rules.newPathProblem(path) ??
    (rules.paths.checked(path) === path ? undefined : 'a UUID in it would change its case');
  if (problem !== undefined) throw conflict(`nothing can move to ${quote(path)}: ${problem}`);
  return path;
}

function relink({ links, rules }: State, { path, parent }: Link): void {
  const problem = isWithin(parent, '/pool') ? rules.poolMemberProblem(path) : undefined;
  if (problem !== undefined) throw conflict(`${path} would be in ${parent}, but ${problem}`);
  const [other] = rules.inOnePoolOnly(path) ? links.parentsOf(path) : [];
  if (other !== undefined) throw conflict(`${path} would be in ${other} and ${parent}, and can be in one pool only`);
  links.set(path, parent, true);
}

/** Replaces each path of a policy that lies in the subtree. A policy that is left without any goes. */
function rewritePolicies(
  state: State,
  root: string,
  rewrite: (source: PolicyPath, pattern: PathPattern) => PolicyPath[],
): void {
  const rewritten = ({ source, paths }: CompiledPolicy): PolicyPath[] =>
    paths.flatMap((pattern, at) => {
      const written = source.paths[at] as PolicyPath;
      return isWithin(anchorOf(pattern), root) ? rewrite(written, pattern) : [written];
    });
  for (const policy of [...state.policies.byAnchor.under(root)]) {
    const paths = rewritten(policy);
    if (paths.length > 0) putPolicy(state, { ...policy.source, paths });
    else state.policies.table.set(policy.source.id, undefined);
  }
}
