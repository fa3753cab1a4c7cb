import { PermtreeError, within } from '../../base/errors.js';
import { eachRecord } from '../records.js';
import { checkNumberedRule, checkWorld } from './checks.js';
import { freeRuleId, putObject, putUser, requireNewRule } from './edits.js';
import { parseRule } from './rule.js';
import { pathOf } from './translate.js';
import { checkVmActions } from './vm-actions.js';
import { nameOf, type World } from './world.js';
import { Edit, Zone } from './zone.js';

/** The zone that `world` describes. Throws at the first record that OpenNebula could not hold. */
export function loadWorld(world: World): Zone {
  within('world', () => checkWorld(world));
  const { zone: id = 0, umask = '177', enableOther = true, vmActions = {} } = world;
  within('vmActions', () => checkVmActions(vmActions));
  const zone = new Zone({ zone: id, umask, enableOther, vmActions: { ...vmActions } });
  loadUsers(zone, world);
  loadObjects(zone, world);
  loadRules(zone, world);
  return zone;
}

function loadUsers(zone: Zone, { users = [] }: World): void {
  const edit = new Edit();
  eachRecord('users', users, (user) => {
    if (edit.users.has(user?.id)) throw listedTwice(`user ${user.id}`);
    putUser(zone, edit, user);
  });
  zone.commit(edit);
}

function loadObjects(zone: Zone, { objects = [] }: World): void {
  const edit = new Edit();
  const listed = new Set<string>();
  eachRecord('objects', objects, (given) => {
    const path = pathOf(putObject(zone, edit, given));
    if (listed.has(path)) throw listedTwice(nameOf(given));
    listed.add(path);
  });
  zone.commit(edit);
}

function loadRules(zone: Zone, { rules = [] }: World): void {
  const edit = new Edit();
  const ids = new Map<string, number>();
  let next = 0;
  eachRecord('rules', rules, (given) => {
    const numbered = typeof given === 'string' ? { id: freeRuleId(next), rule: given } : given;
    checkNumberedRule(numbered);
    if (edit.rules.has(numbered.id)) throw listedTwice(`rule ${numbered.id}`);
    const rule = parseRule(numbered.rule, zone.settings.zone);
    ids.set(requireNewRule(rule, ids), numbered.id);
    edit.rules.set(numbered.id, rule);
    next = Math.max(next, numbered.id + 1);
  });
  zone.commit(edit);
}

function listedTwice(name: string): PermtreeError {
  return new PermtreeError('already-exists', `${name} is listed twice`);
}
