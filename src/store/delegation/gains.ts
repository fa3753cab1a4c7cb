// Nobody gains what the delegate lacks. The changes are tried on the engine, and everyone whom they could concern is asked
// about before and after: on each of their boundaries, at each time when an entry or an account ends, in every context.

import { append } from '../../base/multimap.js';
import { type Change, type EngineView, isWithin, type Place, tryChanges, type Who } from '../../core/index.js';
import { AccessReader, type ChangePoints } from './access-reader.js';
import { callersAmong, describedAmong, neighboursIn, rootsOf, subjectsOf } from './area.js';
import { namedIn } from './authority.js';
import { type Formula, mayHoldWithout } from './formula.js';

type Move = readonly string[];

/** Someone who may have gained, and when they stop being able to call, before the changes and after. */
interface Person {
  readonly who: Who;
  readonly places: readonly Place[];
  readonly ends: readonly [before: number, after: number];
}

interface Holding {
  readonly place: Place;
  readonly privilege: string;
  readonly formula: Formula;
}

/** A privilege that someone could gain by `changes` where the delegate lacks it. Throws if they are not valid. */
export function findEscalation(view: EngineView, delegate: Who, changes: readonly Change[]): string | undefined {
  const afterChanges = <T>(read: () => T): T => tryChanges(view, changes, read);
  const both = <T>(read: () => T[]): Set<T> => new Set([...afterChanges(read), ...read()]);
  const roots = both(() => rootsOf(view, changes));
  const reader = new AccessReader(view, roots);

  const own = reader.findChangePoints([delegate])[0] as ChangePoints;
  const [oldKinds, newKinds] = [classifyPrivileges(view), afterChanges(() => classifyPrivileges(view))];
  const samples = new Map(view.model.privileges.map((each, at) => [`${oldKinds[at]} ${newKinds[at]}`, each]));
  const privileges = lackedBy(reader, delegate, own, [...samples.values()]);
  if (privileges.length === 0) return undefined;

  const neighbours = both(() => neighboursIn(view, roots));
  const subjects = subjectsOf(changes, neighbours);
  const everyone = new Map<string, Who>();
  for (const name of both(() => callersAmong(view, subjects))) everyone.set(name, name);
  for (const who of describedAmong(view, subjects, neighbours)) {
    reader.countSteps(1);
    everyone.set(`\n${JSON.stringify(who)}`, who);
  }

  const callers = [...everyone.values()];
  const [before, after] = [reader.findChangePoints(callers), afterChanges(() => reader.findChangePoints(callers))];
  const moves = changes.flatMap((change) => (change.op === 'move' ? [namedIn(view, change)] : []));
  const byTime = new Map<number, Person[]>();
  for (const [at, who] of callers.entries()) {
    const all = [own, before[at], after[at]] as [ChangePoints, ChangePoints, ChangePoints];
    const old = [...all[0].boundaries, ...all[1].boundaries];
    const places = reader.placesAt([...old, ...all[2].boundaries, ...old.map((path) => moved(path, moves))]);
    const person = { who, places, ends: endsOf(all[1], all[2], view.clock.now) };
    for (const time of new Set(all.flatMap(({ times }) => times))) append(byTime, time, person);
  }

  const back = moves.toReversed().map((move) => move.toReversed());
  for (const [time, persons] of byTime) {
    const holdings = afterChanges(() =>
      view.clock.at(time, () => persons.map((person) => heldBy(reader, person, privileges, time))),
    );
    const gain = view.clock.at(time, () => {
      const delegateHad = reader.readerFor(delegate, time < own.end);
      for (const [at, { who, ends }] of persons.entries()) {
        const had = reader.readerFor(who, time < ends[0]);
        // What has moved is compared with what was at its new path, and with itself at its old one.
        const isEscalation = ({ place, privilege, formula }: Holding): boolean =>
          [...new Set([place.path, moved(place.path, back)])].some((path) =>
            mayHoldWithout(
              formula,
              [had, delegateHad].map((read) => read({ ...place, path }, privilege)),
            ),
          );
        const found = holdings[at]?.find(isEscalation);
        if (found) return found.privilege;
      }
      return undefined;
    });
    if (gain !== undefined) return gain;
  }
  return undefined;
}

/** For each privilege, the roles and policies that have it. Those of one kind go together, so one can stand for all. */
function classifyPrivileges({ model, roles, policies }: EngineView): string[] {
  const sets = [...roles.records(), ...policies.table.records()].map(({ privileges }) => new Set(privileges));
  return model.privileges.map((privilege) => sets.map((set) => Number(set.has(privilege))).join(''));
}

/** Those that the delegate does not hold all over the area, for good and in every context. Often there are none. */
function lackedBy(
  reader: AccessReader,
  delegate: Who,
  { boundaries, times, end }: ChangePoints,
  privileges: readonly string[],
): string[] {
  const { clock } = reader.view;
  const places = reader.placesAt(boundaries);
  const lacked = times.flatMap((time) =>
    clock.at(time, () => {
      const read = reader.readerFor(delegate, time < end);
      return privileges.filter((privilege) => places.some((place) => read(place, privilege) !== true));
    }),
  );
  return [...new Set(lacked)];
}

function heldBy(
  reader: AccessReader,
  { who, places, ends }: Person,
  privileges: readonly string[],
  time: number,
): Holding[] {
  const read = reader.readerFor(who, time < ends[1]);
  return places
    .flatMap((place) => privileges.map((privilege) => ({ place, privilege, formula: read(place, privilege) })))
    .filter(({ formula }) => formula !== false);
}

/** What a disabled or expired user is given counts too, since they may come back. */
function endsOf(before: ChangePoints, after: ChangePoints, now: number): Person['ends'] {
  const staysAway = before.exists && after.exists && before.end <= now && after.end <= now;
  return staysAway ? [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY] : [before.end, after.end];
}

function moved(path: string, moves: readonly Move[]): string {
  return moves.reduce((at, [from = '', to = '']) => (isWithin(at, from) ? to + at.slice(from.length) : at), path);
}
