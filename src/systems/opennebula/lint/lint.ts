// What is unlikely to be meant in a zone's rules, modes and users.

import type { FindingTarget, Report } from '../../../system-api/finding.js';
import { joinRemedies } from '../../../system-api/installation.js';
import { OBJECT_TYPES, stoppedBy } from '../catalog.js';
import { chmod, createRule, deleteRule } from '../commands.js';
import { isDefaultRule } from '../default-rules.js';
import { levelsAt, OTHER, rightToChmod, withDigit } from '../mode.js';
import { shownPath, shownSubject } from '../names.js';
import { pathOf, selectedPath, toSubject } from '../paths.js';
import type { Records } from '../records.js';
import { formatRule, holdsIn, type Rule } from '../rule.js';
import type { NumberedRule } from '../rules.js';
import { describeRule } from '../wording.js';
import type { Resource } from '../world.js';
import { findIdleRules } from './idle-rules.js';

/** What a fresh installation lets everyone use. Access to these alone does not make an account useful. */
const COMMON = /^(\/acl)?\/(ZONE|MARKETPLACE|MARKETPLACEAPP|SECGROUP)(\/|$)/;

/** At most one finding for each rule, mode and user. */
export function* lint(zone: Records): Iterable<Report> {
  const rules = zone.rules.list().filter((rule) => holdsIn(rule, zone.settings.zone));
  const idle = new Map(findIdleRules(zone, rules));
  for (const rule of rules) {
    const report =
      lintReferences(zone, rule) ?? idle.get(rule) ?? lintOpenRule(zone, rule) ?? lintEscalation(zone, rule);
    if (report) yield { ...siteOf(rule), ...report };
  }
  for (const type of OBJECT_TYPES) {
    for (const object of zone.objectsOf(type)) yield* lintMode(zone, object);
  }
  yield* lintUsers(zone);
}

function siteOf({ subject, types: [type = 'VM'], objects }: Rule): FindingTarget {
  return { subject: toSubject(subject), path: selectedPath(type, objects) };
}

/** An export need not have every pool, so only a missing user is sure to be gone. */
function lintReferences(zone: Records, rule: NumberedRule): Report | undefined {
  const { subject, types, objects } = rule;
  const lacks = (what: string): string => `${describeRule(rule)} names ${what}, which the export does not have`;
  if (subject.sign === '#' && !zone.users.has(subject.id)) {
    return {
      code: 'dangling-user',
      message: lacks(`user ${subject.id}`),
      advice: 'Delete the rule.',
      remedy: deleteRule(rule.id),
    };
  }
  const advice = 'If it is gone, delete the rule.';
  if (subject.sign === '@' && !zone.object({ type: 'GROUP', id: subject.id }) && !isDefaultRule(rule)) {
    return { code: 'dangling-group', message: lacks(`group ${subject.id}`), advice };
  }
  if (
    objects.sign === '#' &&
    types.every((type) => zone.objectsByType.get(type).size > 0 && !zone.object({ type, id: objects.id }))
  ) {
    return { code: 'unknown-path', message: lacks(`${types.join(' or ')} ${objects.id}`), advice };
  }
  return undefined;
}

function lintOpenRule(zone: Records, rule: NumberedRule): Report | undefined {
  const strong = rule.rights.filter((right) => right === 'MANAGE' || right === 'ADMIN');
  if (rule.subject.sign !== '*' || strong.length === 0) return undefined;
  const rest = { ...rule, rights: rule.rights.filter((right) => right === 'USE' || right === 'CREATE') };
  const isNeeded = rest.rights.length > 0 && zone.rules.idOf(formatRule(rest)) === undefined;
  return {
    code: 'too-open',
    message: `${describeRule(rule)} gives everyone ${strong.join(' and ')} on ${rule.types.join(', ')}`,
    advice: 'Take that out of the rule, and give it to a group.',
    remedy: joinRemedies([...(isNeeded ? [createRule(formatRule(rest))] : []), deleteRule(rule.id)]),
  };
}

/** MANAGE on a user is what it takes to set their password. */
function lintEscalation(zone: Records, rule: NumberedRule): Report | undefined {
  const { subject, types, objects, rights } = rule;
  if (!types.includes('USER') || !rights.includes('MANAGE')) return undefined;
  const holders = subject.sign === '#' ? [subject.id] : [...zone.usersByGroup.get(subject.id)];
  if (holders.every((id) => zone.isAdministrator(id))) return undefined;
  const target = zone
    .objectsOf('USER')
    .find(
      ({ id, group }) =>
        zone.isAdministrator(id) && (objects.sign === '*' || objects.id === (objects.sign === '@' ? group : id)),
    );
  if (!target) return undefined;
  const [who, whom] = [toSubject(subject), `${target.id}`].map((each) => shownSubject(zone, each));
  return {
    code: 'self-escalation',
    message: `${describeRule(rule)} lets ${who} manage the account of ${whom}, who is an administrator`,
    advice: 'Limit the rule to a group that is the primary group of no administrator.',
  };
}

function* lintMode(zone: Records, object: Resource): Iterable<Report> {
  const levels = levelsAt(object.mode, OTHER);
  const strong = levels.filter((level) => level !== 'USE');
  if (strong.length === 0) return;
  const path = pathOf(object);
  const mode = withDigit(object.mode, OTHER, levels.includes('USE') ? ['USE'] : []);
  const isLocked = stoppedBy(object.lock).includes(rightToChmod(object.mode, mode));
  yield {
    code: 'too-open',
    subject: '*',
    path,
    message: `the mode ${object.mode} gives everyone ${strong.join(' and ')} on ${shownPath(zone, path)}`,
    advice: `${isLocked ? 'Unlock it, and change' : 'Change'} the mode to ${mode}.`,
    remedy: isLocked ? undefined : chmod(object, mode),
  };
}

/** Every user may manage their own account and see their own groups, so those do not count. */
function* lintUsers(zone: Records): Iterable<Report> {
  const { subjects } = zone.view;
  const reaches = (subject: string, isTrivial: (path: string) => boolean): boolean => {
    for (const path of subjects.get(subject)?.paths ?? []) if (!isTrivial(path)) return true;
    return false;
  };
  if (reaches('*', (path) => COMMON.test(path))) return;
  for (const { id, groups, enabled } of zone.users.values().sort((a, b) => a.id - b.id)) {
    if (enabled === false || reaches(`${id}`, (path) => path === `/USER/${id}`)) continue;
    if (groups.some((group) => reaches(`@${group}`, (path) => path === `/GROUP/${group}`))) continue;
    yield {
      code: 'unreachable',
      subject: `${id}`,
      message: `no rule and no mode lets ${shownSubject(zone, `${id}`)} create anything, or use any resource`,
      advice: 'Add the user to a group that has rules, or disable the account.',
    };
  }
}
