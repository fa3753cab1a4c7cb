// What a newer export keeps. The engine knows a user or group by name, and a directory may give that name to another.

import { type Change, type EngineView, isGroup } from '../../core/index.js';
import { findRecords } from '../../system-api/installation.js';
import { UUID } from './identities.js';
import { asExported } from './predefined-roles.js';
import { Records } from './records.js';

/** See `System.isSame`. A renamed object is the same until another takes its name. A principal may have no UUID. */
export function isSame(before: EngineView, after: EngineView, name: string): boolean {
  const [was, hierarchy] = [findRecords(before, Records)?.hierarchy.at(name), findRecords(after, Records)?.hierarchy];
  if (was?.name && hierarchy) {
    return hierarchy.at(name)?.name === was.name || [...hierarchy.named(was.name, was.type)].length === 0;
  }
  const [a, b] = [findUuid(before, name), findUuid(after, name)];
  return a === undefined || b === undefined || a === b;
}

/** See `System.findNewId`. */
export function findNewId(before: EngineView, after: EngineView, user: string): string | undefined {
  const uuid = findUuid(before, user);
  return uuid && findRecords(after, Records)?.identities.find('user', uuid);
}

/** See `System.adaptAdditions`. The holders of a predefined role that oVirt has changed get a role of another name. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): readonly Change[] {
  const isRenamed = (role: string): boolean => after.roles.has(asExported(role)) && !before.roles.has(asExported(role));
  return additions.map((change) => {
    if (change.op !== 'addPolicy' || change.effect !== 'deny' || !change.roles) return change;
    return { ...change, roles: [...change.roles, ...change.roles.filter(isRenamed).map(asExported)] };
  });
}

/** A config without its world has a user's UUID as their comment, unless an operator has written another. */
function findUuid(view: EngineView, subject: string): string | undefined {
  const identities = findRecords(view, Records)?.identities;
  if (!identities) return view.users.get(subject)?.comment?.match(UUID)?.[0];
  return (isGroup(subject) ? identities.of('group', subject.slice(1)) : identities.of('user', subject))?.uuid;
}
