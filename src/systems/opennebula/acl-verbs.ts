// `acl modify` and `acl delete`, as changes to rules.

import { unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { conflict, type Entry } from '../../core/index.js';
import { RIGHTS, type Right, RULE_TYPES, type RuleType } from './catalog.js';
import type { OpenNebulaChange } from './changes/change.js';
import { toolFor } from './commands.js';
import { creationEntry, isBuiltIn, modeEntries, modeSubjects } from './entries.js';
import { requireObject, resolveId } from './lookup.js';
import { digitLevels, fixedOwnership, formatDigit, levelsAt, withDigit } from './mode.js';
import { opennebula } from './model.js';
import { shownPath, shownSubject } from './names.js';
import { parseSelection, parseSubject, RESERVATION } from './paths.js';
import type { Records } from './records.js';
import { ALL, formatRule, formatSelector, type Rule, type Selector } from './rule.js';
import { rulesGiving, rulesProducing } from './sources.js';
import { describeRule } from './wording.js';

/** Adds a rule of this zone for the rights in `entry` that no such rule gives yet. */
export function grant(zone: Records, entry: Entry): OpenNebulaChange[] {
  const rule = toRule(zone, entry);
  const { subject, types, objects, rights } = rule;
  const isLeaf = objects.sign === '#' || (rights.includes('CREATE') && entry.path === `/${types[0]}`);
  if (entry.propagate === false && !isLeaf) {
    throw conflict(
      `a rule on ${shownPath(zone, entry.path)} covers all that is below it; let it propagate, or name one object`,
    );
  }
  if (rights.includes('CREATE') && (objects.sign === '#' || objects.sign === '%')) {
    throw conflict(`CREATE is asked of a type; grant it on /${types[0]}`);
  }
  const lacking = rights.filter((right) =>
    types.some((type) => rulesGiving(zone, subject, type, objects, right).length === 0),
  );
  if (lacking.length === 0 || comesFromMode(zone, entry)) return [];
  return [{ op: 'addRule', rule: formatRule({ ...rule, rights: lacking }) }];
}

/**
 * Removes the rules behind `entry`, and adds rules for whatever else they gave. An entry from a mode clears its digit.
 */
export function revoke(zone: Records, entry: Entry): OpenNebulaChange[] {
  if (comesFromMode(zone, entry)) {
    const object = requireObject(zone, entry.path);
    if (fixedOwnership(object.type, object.id)) refuseIfInMode(zone, entry, RIGHTS);
    const mode = withDigit(object.mode, modeSubjects(object).indexOf(entry.subject), []);
    return [{ op: 'chmod', object: entry.path, mode }];
  }
  if (isBuiltIn(entry)) throw conflict('administrators may create anything, whatever the rules say');
  const taken = toRule(zone, entry);
  const { subject, types, objects, rights } = taken;
  const giving = (type: RuleType, right: Right): ReturnType<typeof rulesGiving> =>
    right === 'CREATE' && objects.sign === '*'
      ? rulesProducing(zone, creationEntry(type, entry.subject))
      : rulesGiving(zone, subject, type, objects, right);
  const rules = [...new Set(types.flatMap((type) => rights.flatMap((right) => giving(type, right))))];
  const wider = rules.find((rule) => formatSelector(rule.subject) !== formatSelector(subject));
  if (wider) throw conflict(`it comes from ${describeRule(wider)}, which is for others too; apply a removeRule change`);
  refuseIfInMode(
    zone,
    entry,
    rights.filter((right) => !rules.some((rule) => rule.rights.includes(right))),
  );
  const rest = new Set(rules.flatMap((rule) => subtractRule(rule, taken)).map(formatRule));
  return [
    ...rules.map(({ id }): OpenNebulaChange => ({ op: 'removeRule', rule: id })),
    ...[...rest]
      .filter((rule) => zone.rules.idOf(rule) === undefined)
      .map((rule): OpenNebulaChange => ({ op: 'addRule', rule })),
  ];
}

function toRule(zone: Records, { path, subject, role }: Entry): Rule {
  const local: Selector = { sign: '#', id: zone.settings.zone };
  const rule = { subject: resolveSubject(zone, subject), rights: parseRole(role), zone: local };
  if (path === '/' || path === '/acl') return { ...rule, types: RULE_TYPES, objects: ALL };
  const selection = parseSelection(path);
  if (!selection || path.includes(RESERVATION)) {
    throw conflict(
      `no rule selects just ${quote(path)}; name an object, /TYPE, /acl/TYPE/group/GROUP or /acl/TYPE/cluster/CLUSTER`,
    );
  }
  const { type, objects } = selection;
  if (type === 'HOOK') throw conflict('no rule can name hooks, which are for the group oneadmin alone');
  if (objects.sign === '#') requireObject(zone, path);
  return { ...rule, types: [type], objects };
}

/** It also takes a group that does not exist, if rules name it, so that those can be revoked. */
function resolveSubject(zone: Records, subject: string): Selector {
  const written = parseSubject(subject);
  if (written && (written.sign === '*' || (written.sign === '@' && zone.rules.givenTo(written).length > 0)))
    return written;
  return subject.startsWith('@')
    ? { sign: '@', id: resolveId(zone, 'GROUP', subject.slice(1)) }
    : { sign: '#', id: resolveId(zone, 'USER', subject) };
}

function parseRole(role: string): Right[] {
  const digit = [1, 2, 3, 4, 5, 6, 7].find((each) => formatDigit(each) === role);
  const rights = digit ? digitLevels(digit) : RIGHTS.filter((right) => right === role);
  if (rights.length > 0) return rights;
  const roles = Object.keys(opennebula.roles);
  throw unknownName('unknown-role', 'role', role, roles, roles);
}

function subtractRule(rule: Rule, { types, rights }: Rule): Rule[] {
  const others = { ...rule, types: rule.types.filter((type) => !types.includes(type)) };
  const narrowed = {
    ...rule,
    types: rule.types.filter((type) => types.includes(type)),
    rights: rule.rights.filter((right) => !rights.includes(right)),
  };
  return [others, narrowed].filter((each) => each.types.length > 0 && each.rights.length > 0);
}

function comesFromMode(zone: Records, { path, subject, role }: Entry): boolean {
  const object = zone.objects.get(path);
  return (
    object !== undefined && modeEntries(object, zone).some((each) => each.subject === subject && each.role === role)
  );
}

function refuseIfInMode(zone: Records, { path, subject }: Entry, rights: readonly Right[]): void {
  const object = zone.objects.get(path);
  const place = object ? modeSubjects(object).indexOf(subject) : -1;
  if (!object || place < 0) return;
  const levels = levelsAt(object.mode, place);
  const held = levels.filter((level) => rights.includes(level));
  if (held.length === 0) return;
  const cause = `${shownSubject(zone, subject)} has ${held.join('+')} on ${shownPath(zone, path)} by its mode ${object.mode}`;
  if (fixedOwnership(object.type, object.id)) throw conflict(`${cause}, which OpenNebula fixes`);
  const mode = withDigit(
    object.mode,
    place,
    levels.filter((level) => !held.includes(level)),
  );
  const tool = toolFor(object.type);
  const command = tool ? `, as \`${tool} chmod ${object.id} ${mode}\` does` : '';
  throw conflict(`${cause}, not by a rule; apply a chmod change to '${mode}'${command}`);
}
