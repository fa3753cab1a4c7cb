// Where a batch of changes could change an answer, and whose.

import { type Change, type EngineView, EVERYONE, isGroup, levelsOf, linkedTo, type Who } from '../../core/index.js';
import { namedIn, pathsOfGroup } from './authority.js';

/** These change nobody's answer. */
const WITHOUT_EFFECT: readonly Change['op'][] = ['addRole', 'updateGroup', 'updatePool'];

/** The roots of the subtrees in which an answer could change. */
export function rootsOf(view: EngineView, changes: readonly Change[]): string[] {
  const roots = changes.flatMap((change) => {
    if (WITHOUT_EFFECT.includes(change.op)) return [];
    if ('group' in change) return pathsOfGroup(view, change.group);
    return 'pool' in change || 'parent' in change ? namedIn(view, change).slice(0, 1) : namedIn(view, change);
  });
  return [...roots, ...linkedTo(view, roots)];
}

/** The subjects whose entries or policies count anywhere in these subtrees. */
export function neighboursIn(view: EngineView, roots: ReadonlySet<string>): string[] {
  const { entries, links, policies } = view;
  const tops = [...roots].filter(
    (root) =>
      !levelsOf(root)
        .slice(0, -1)
        .some((level) => roots.has(level)),
  );
  const above = new Set([...tops, ...tops.flatMap((root) => links.touching(root).map(({ parent }) => parent))]);
  for (const path of above) for (const next of [...levelsOf(path), ...links.parentsOf(path)]) above.add(next);
  const cells = [
    ...tops.flatMap((root) => entries.cellsUnder(root)),
    ...[...above].flatMap((path) => entries.cellsOn(path)),
  ];
  const named = [...policies.table.records()].flatMap(({ source }) => source.subjects ?? []);
  return [...cells.map(({ subject }) => subject.name), ...named];
}

/** The subjects whose standing the changes alter. A change that names none alters that of any of `neighbours`. */
export function subjectsOf(changes: readonly Change[], neighbours: ReadonlySet<string>): Set<string> {
  const subjects = changes.flatMap((change): string[] | undefined => {
    if (WITHOUT_EFFECT.includes(change.op)) return [];
    if ('subject' in change) return [change.subject];
    if ('member' in change) return [change.member];
    if (change.op === 'addGroup' || change.op === 'removeGroup') return [`@${change.id}`];
    return 'id' in change && /User$|Token$/.test(change.op) ? [change.id] : undefined;
  });
  return new Set([...subjects.flatMap((name) => name ?? []), ...(subjects.includes(undefined) ? neighbours : [])]);
}

/** The stored users and tokens that are, or are in, any of `subjects`. */
export function callersAmong(view: EngineView, subjects: ReadonlySet<string>): string[] {
  if (subjects.has(EVERYONE)) return [...view.callers.keys()];
  const reached = new Set(subjects);
  for (const name of reached)
    for (const each of [...view.subjects.membersOf(name), ...view.tokensOf(name)]) reached.add(each);
  return [...reached].filter((name) => view.callers.has(name));
}

/**
 * An identity provider may put any user into any group, so the stored members are not all who could gain. These stand
 * for the rest: each of `subjects` by itself, and together with each neighbour, whose role it may have been hiding.
 */
export function* describedAmong(
  view: EngineView,
  subjects: Iterable<string>,
  neighbours: Iterable<string>,
): Iterable<Who> {
  let unknownUser = 'stranger';
  while (view.subjects.get(unknownUser)) unknownUser += '?';
  const isUser = (name: string): boolean => !isGroup(name) && !name.includes('!');
  const others = [...neighbours].filter((name) => name !== EVERYONE && (isGroup(name) || isUser(name)));
  const groups = others.filter(isGroup);
  for (const subject of subjects) {
    if (!isGroup(subject) && !isUser(subject)) continue;
    for (const other of [EVERYONE, ...(isUser(subject) || subject === EVERYONE ? groups : others)]) {
      const pair = [subject, other].filter((name) => name !== EVERYONE);
      yield {
        id: pair.find(isUser) ?? unknownUser,
        groups: pair
          .filter(isGroup)
          .map((name) => name.slice(1))
          .sort(),
      };
    }
  }
}
