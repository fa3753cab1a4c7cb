// Where each change takes the model's `delegation` privilege. All of a batch is judged by what held before it.

import {
  anchorOf,
  type Change,
  type Context,
  type Engine,
  type EngineView,
  isWithin,
  nameOf,
  pathLabel,
  poolPath,
  userOfToken,
  viewOf,
  type Who,
} from '../../core/index.js';

export function authorityProblem(
  engine: Engine,
  who: Who,
  changes: readonly Change[],
  context: Context | undefined,
): string | undefined {
  const view = viewOf(engine);
  const { delegation, superusers } = view.model;
  const name = nameOf(who);
  const lacksOn = (path: string): boolean =>
    delegation === undefined ? !superusers.includes(name) : !engine.can(who, path, delegation, context);
  const takes = (where: string): string =>
    delegation === undefined ? "the model names no 'delegation' privilege" : `it takes ${delegation} on ${where}`;

  for (const change of changes) {
    const token = tokenOf(view, change);
    if (token !== undefined && view.tokens.has(name) && mayWiden(view, change)) {
      return 'a token cannot make or widen a token';
    }
    if (token !== undefined && [token, userOfToken(token)].includes(name)) continue;
    const named = namedIn(view, change).find(lacksOn);
    if (named !== undefined) return takes(pathLabel(named));
    if (reachedBy(view, change).some(lacksOn)) return takes('each path that the change touches');
  }
  return undefined;
}

/** The normal paths that `change` names, or `/` if it is about none. A group's members are about the group's paths. */
export function namedIn({ rules }: EngineView, change: Change): string[] {
  const stored = (path: string): string => rules.paths.stored(path);
  switch (change.op) {
    case 'grant':
    case 'revoke':
    case 'removeTree':
      return [stored(change.path)];
    case 'move':
      return [change.from, change.to].map(stored);
    case 'link':
    case 'unlink':
      return [change.path, change.parent].map(stored);
    case 'addToPool':
    case 'removeFromPool':
      return [change.path, poolPath(change.pool)].map(stored);
    case 'addMember':
    case 'removeMember':
      return [];
    default:
      return ['/'];
  }
}

/** Where a group and those that it is in have entries. One that has none yet, or that a policy names, may matter anywhere. */
export function pathsOfGroup({ subjects, policies }: EngineView, id: string): string[] {
  const group = subjects.get(`@${id}`);
  const groups = group ? [group, ...subjects.groupsOf(group)] : [];
  const paths = groups.flatMap((each) => [...each.paths]);
  return paths.length === 0 || groups.some(({ name }) => policies.mentions(name)) ? [...paths, '/'] : paths;
}

/** The other paths that `change` touches, which its author may not know of. */
function reachedBy(view: EngineView, change: Change): string[] {
  if (change.op === 'addMember' || change.op === 'removeMember') return pathsOfGroup(view, change.group);
  if (change.op === 'addPool') return [...(change.members ?? [])];
  if (change.op !== 'move' && change.op !== 'removeTree') return [];
  const [root = '/'] = namedIn(view, change);
  const { entries, links, policies } = view;
  return [
    ...entries.cellsUnder(root).flatMap(({ path, grants }) => (grants.length > 0 ? path : [])),
    ...links.touching(root).map(({ path }) => path),
    ...[...policies.byAnchor.under(root)]
      .flatMap(({ paths }) => paths.map(anchorOf))
      .filter((path) => isWithin(path, root)),
  ];
}

/** The token that `change` is about, if any. In an old file, a user may be named like one. */
function tokenOf({ users }: EngineView, change: Change): string | undefined {
  if (change.op === 'addToken' || change.op === 'updateToken' || change.op === 'removeToken') return change.id;
  if (change.op !== 'grant' && change.op !== 'revoke') return undefined;
  const { subject } = change;
  return userOfToken(subject) && !subject.startsWith('@') && !users.has(subject) ? subject : undefined;
}

/** Under `replace` even a revoke may, by uncovering a wider entry. */
function mayWiden({ tokens }: EngineView, change: Change): boolean {
  if (change.op !== 'updateToken') return change.op !== 'removeToken';
  const { expires, privsep, id } = change;
  const before = tokens.get(id)?.expires || Number.POSITIVE_INFINITY;
  return privsep === false || (expires !== undefined && (expires || Number.POSITIVE_INFINITY) > before);
}
