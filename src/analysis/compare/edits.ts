// Where two configs differ, so that `diff` need ask the engines only about what that could touch.

import { append } from '../../base/multimap.js';
import { sorted } from '../../base/order.js';
import {
  belongsToSuperuser,
  byPathThenSubject,
  type EngineView,
  type Grant,
  levelsOf,
  subjectsOfCaller,
  whyInactive,
} from '../../core/index.js';

type Pair = readonly [EngineView, EngineView];

/** By subject, the paths of its entries that differ, that have a changed role, or that a changed link leads to. */
export function editedEntries(views: Pair): Map<string, string[]> {
  const [before, after] = views;
  const changedRoles = new Set(
    [...before.roles.ids()].filter((role) => roleSignature(before, role) !== roleSignature(after, role)),
  );
  const relinked = aboveChangedLinks(views);
  const isSame = (a: Grant, b: Grant | undefined): boolean =>
    a.role === b?.role && a.propagate === b.propagate && !changedRoles.has(a.role);

  const edited = new Map<string, string[]>();
  for (const [own, other] of [views, [after, before] as const]) {
    for (const subject of own.subjects.all()) {
      const namesake = other.subjects.get(subject.name);
      for (const path of subject.paths) {
        const [mine, theirs] = [own.entries.grantsOn(path, subject), other.entries.grantsOn(path, namesake)];
        if (relinked.has(path) || !mine.every((grant, at) => isSame(grant, theirs[at])))
          append(edited, subject.name, path);
      }
    }
  }
  return edited;
}

/** An entry that has not expired, with its expiry in each of two configs. */
export interface Expiry {
  readonly path: string;
  readonly subject: string;
  readonly role: string;
  readonly before: number | undefined;
  readonly after: number | undefined;
}

/** The entries that will expire after `now` in either config, and not at the same time in both. */
export function editedExpiries(views: Pair, now: number): Expiry[] {
  const edited = new Map<string, Expiry>();
  for (const { clock, entries } of views) {
    for (const { path, subject, role, expires = 0 } of clock.hasDeadlines ? entries.all() : []) {
      if (expires <= now) continue;
      const [before, after] = views.map((view) => {
        const grant = view.entries.grantsOn(path, view.subjects.get(subject)).find((each) => each.role === role);
        return grant && (grant.expires ?? 0);
      });
      if (before !== after) edited.set(JSON.stringify([path, subject, role]), { path, subject, role, before, after });
    }
  }
  return [...edited.values()].sort(byPathThenSubject);
}

/** The ids of the policies that are new, gone or different. */
export function editedPolicies(views: Pair): string[] {
  const ids = new Set(views.flatMap(({ policies }) => [...policies.table.ids()]));
  const serialise = ({ policies }: EngineView, id: string): string => {
    const policy = policies.table.get(id);
    return JSON.stringify(policy && [{ ...policy.source, comment: undefined }, [...policy.privileges]]);
  };
  return sorted(ids).filter((id) => serialise(views[0], id) !== serialise(views[1], id));
}

/** All that decides a caller's privileges, apart from entries, links and policies. */
export function callerSignature(view: EngineView, name: string): string {
  const caller = view.callers.get(name);
  if (caller === undefined || whyInactive(caller)) return '';
  const groups = subjectsOfCaller(view, name).filter((holder) => !view.callers.has(holder.name));
  const ofSuperuser = belongsToSuperuser(caller) && view.model.privileges;
  return JSON.stringify([
    view.model.inheritance,
    ofSuperuser,
    view.tokens.get(name)?.privsep,
    sorted(groups.map((group) => group.name)),
  ]);
}

function roleSignature({ roles }: EngineView, role: string): string {
  return sorted(roles.get(role)?.privileges ?? []).join();
}

/** The levels whose entries may reach a path by a link that only one of the configs has. */
function aboveChangedLinks(views: Pair): Set<string> {
  const parents = [views, views.toReversed()].flatMap(([own, other]) =>
    (own as EngineView).links
      .all()
      .flatMap(({ path, parent }) => (other?.links.parentsOf(path).includes(parent) ? [] : parent)),
  );
  const levels = new Set(parents.flatMap(levelsOf));
  for (const level of levels) {
    for (const above of views.flatMap(({ links }) => links.parentsOf(level)).flatMap(levelsOf)) levels.add(above);
  }
  return levels;
}
