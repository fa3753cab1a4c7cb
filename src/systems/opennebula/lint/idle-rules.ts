// The rules that could go, with nobody losing anything.

import type { Report } from '../../../system-api/finding.js';
import { type Level, ONEADMIN, type Right, type RuleType } from '../catalog.js';
import { deleteRule } from '../commands.js';
import { isDefaultRule } from '../default-rules.js';
import { modeSubjects } from '../entries.js';
import { levelsAt } from '../mode.js';
import { toSubject } from '../paths.js';
import type { Records } from '../records.js';
import { ALL, holdsIn, type Rule, type Selector } from '../rule.js';
import type { NumberedRule } from '../rules.js';
import { rulesGiving, subjectsCovering } from '../sources.js';
import { describeRule } from '../wording.js';

/**
 * The rules without effect. None counts as the cover of another, so all can go together. Of two equal ones, it is the
 * later.
 */
export function findIdleRules(zone: Records, rules: readonly NumberedRule[]): [NumberedRule, Report][] {
  const idle = new Set<Rule>();
  const reports: [NumberedRule, Report][] = [];
  for (const rule of rules.toReversed()) {
    if (isDefaultRule(rule) || !holdsIn(rule, zone.settings.zone)) continue;
    const causes = rule.types.flatMap((type) => rule.rights.map((right) => whyNoEffect(zone, rule, type, right, idle)));
    if (causes.includes(undefined)) continue;
    idle.add(rule);
    const message = `${describeRule(rule)} has no effect: ${[...new Set(causes)].join('; ')}`;
    reports.push([rule, { code: 'no-effect', message, advice: 'Delete the rule.', remedy: deleteRule(rule.id) }]);
  }
  return reports.reverse();
}

function whyNoEffect(
  zone: Records,
  rule: Rule,
  type: RuleType,
  right: Right,
  idle: ReadonlySet<Rule>,
): string | undefined {
  const { subject, objects } = rule;
  if (right === 'CREATE' && (objects.sign === '#' || objects.sign === '%'))
    return 'a new object has no id and no cluster';
  if (objects.sign === '%' && type === 'BACKUPJOB') return 'no backup job is in a cluster';
  if (subject.sign === '#' ? zone.isAdministrator(subject.id) : subject.sign === '@' && subject.id === ONEADMIN) {
    return 'an administrator may do anything already';
  }
  const subjects = subjectsCovering(zone, subject);
  const cover = subjects
    .flatMap((each) =>
      selectorsCovering(zone, type, objects, right).flatMap((wider) => rulesGiving(zone, each, type, wider, right)),
    )
    .find((other) => other !== rule && !idle.has(other) && (other.zone.sign === '*' || rule.zone.sign === '#'));
  if (cover) return `${describeRule(cover)} gives that already`;

  const object = objects.sign === '#' ? zone.object({ type, id: objects.id }) : undefined;
  const isInMode = (whose: string, place: number): boolean =>
    subjects.some((each) => toSubject(each) === whose) && levelsAt(object?.mode ?? '', place).includes(right as Level);
  return object && modeSubjects(object).some(isInMode) ? `the mode ${object.mode} gives that already` : undefined;
}

/**
 * The selectors that select all that `selector` does. `*` and `%` miss reservations, and an unknown network may be one.
 */
function selectorsCovering(zone: Records, type: RuleType, selector: Selector, right: Right): Selector[] {
  const object = selector.sign === '#' ? zone.object({ type, id: selector.id }) : undefined;
  const mayBeReserved = type === 'NET' && right !== 'CREATE' && selector.sign !== '%' && (object?.reservation ?? true);
  const group: Selector[] = object ? [{ sign: '@', id: object.group }] : [];
  const clusters = (object?.clusters ?? []).map((id): Selector => ({ sign: '%', id }));
  return [selector, ...group, ...(mayBeReserved ? [] : [...clusters, ALL])];
}
