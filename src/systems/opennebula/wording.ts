// The entries and policies of the translation, as the rules, modes and locks that they stand for.

import type { Entry } from '../../core/index.js';
import { findLocked, isBuiltIn, modeEntries, modeSubjects } from './entries.js';
import { shownPath, shownSubject } from './names.js';
import { pathOf } from './paths.js';
import type { Records } from './records.js';
import { formatRule } from './rule.js';
import type { NumberedRule } from './rules.js';
import { rulesProducing } from './sources.js';

const DIGITS = ['owner', 'group', 'other'];

/** A rule by its id and its stored form. */
export function describeRule(rule: NumberedRule): string {
  return `rule ${rule.id} (${formatRule(rule)})`;
}

/** The mode or the rules that an entry comes from. Undefined for an addition. */
export function describeEntry(zone: Records, entry: Entry): string | undefined {
  const { path, subject, role } = entry;
  if (isBuiltIn(entry)) return subject.startsWith('@') ? 'membership of the group oneadmin' : 'being the user oneadmin';
  const object = zone.objects.get(path);
  if (object && modeEntries(object, zone).some((each) => each.subject === subject && each.role === role)) {
    const digit = DIGITS[modeSubjects(object).indexOf(subject)];
    return `the ${digit} digit of mode ${object.mode} on ${shownPath(zone, path)}`;
  }
  return rulesProducing(zone, entry).map(describeRule).join(' and ') || undefined;
}

/** The lock that a policy stands for. Undefined for an addition. */
export function describeLock(zone: Records, policy: string): string | undefined {
  const object = findLocked(policy, zone);
  if (!object) return undefined;
  const holder = object.lockOwner === null ? '' : ` that ${shownSubject(zone, `${object.lockOwner}`)} holds`;
  return `the ${object.lock} lock${holder} on ${shownPath(zone, pathOf(object))}`;
}
