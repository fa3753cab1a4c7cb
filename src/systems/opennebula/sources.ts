// From an entry back to the rules that it comes from.

import type { Entry } from '../../core/index.js';
import type { ObjectType, Right } from './catalog.js';
import { parseSelection, parseSubject } from './paths.js';
import type { Records } from './records.js';
import { ALL, holdsIn, type Selector } from './rule.js';
import type { NumberedRule } from './rules.js';

/** The rules that produce `entry`. */
export function rulesProducing(zone: Records, { path, subject, role }: Entry): NumberedRule[] {
  const [who, selection] = [parseSubject(subject), parseSelection(path)];
  if (!who || !selection || (role === 'CREATE') !== (path === `/${selection.type}`)) return [];
  const { type, objects } = selection;
  const direct = rulesGiving(zone, who, type, objects, role as Right);
  const primary = role === 'CREATE' && who.sign === '#' ? zone.users.get(who.id)?.groups[0] : undefined;
  if (primary === undefined) return direct;
  const byGroup = subjectsCovering(zone, who).flatMap((each) =>
    rulesGiving(zone, each, type, { sign: '@', id: primary }, 'CREATE'),
  );
  return [...direct, ...byGroup];
}

/** The rules of this zone that give the right with exactly this subject and selector. */
export function rulesGiving(
  zone: Records,
  subject: Selector,
  type: ObjectType,
  objects: Selector,
  right: Right,
): NumberedRule[] {
  return zone.rules
    .matching(subject, type, objects)
    .filter((rule) => rule.rights.includes(right) && holdsIn(rule, zone.settings.zone));
}

/** `subject`, and those that include it. */
export function subjectsCovering({ users }: Records, subject: Selector): Selector[] {
  if (subject.sign === '*') return [ALL];
  const groups = (subject.sign === '#' && users.get(subject.id)?.groups) || [];
  return [subject, ...groups.map((id): Selector => ({ sign: '@', id })), ALL];
}
