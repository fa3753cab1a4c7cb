import { PermtreeError, within } from '../../base/errors.js';
import type { Work } from '../../base/work.js';
import { throughRecords } from '../../system-api/records.js';
import { checkedResource, checkedUser, checkNumberedRule, checkWorld } from './checks.js';
import { impliedObjects, requireNewRule } from './edits.js';
import { pathOf } from './paths.js';
import { parseRule } from './rule.js';
import { checkVmActions } from './vm-actions.js';
import { DEFAULT_UMASK, labelOf, type World } from './world.js';
import { Zone } from './zone.js';

/** The zone that `world` describes. Throws at the first record that OpenNebula could not hold. */
export function* loadingWorld(world: World): Work<Zone> {
  within('world', () => checkWorld(world));
  const { zone: id = 0, umask = DEFAULT_UMASK, enableOther = true, vmActions = {} } = world;
  within('vmActions', () => checkVmActions(vmActions));
  const settings = { zone: id, umask, enableOther, vmActions: { ...vmActions } };
  const zone = within('nextIds', () => new Zone(settings, world.nextIds));
  yield* loadingUsers(zone, world);
  yield* loadingObjects(zone, world);
  yield* loadingRules(zone, world);
  return zone;
}

function* loadingUsers(zone: Zone, { users = [] }: World): Work {
  yield* throughRecords('users', users, (given) => {
    if (zone.users.has(given?.id)) throw listedTwice(`user ${given.id}`);
    const user = checkedUser(given);
    zone.setUser(user.id, user);
    for (const object of impliedObjects(zone, user)) zone.setObject(pathOf(object), object);
  });
}

function* loadingObjects(zone: Zone, { objects = [] }: World): Work {
  const listed = new Set<string>();
  yield* throughRecords('objects', objects, (given) => {
    const object = checkedResource(given, zone.settings, zone.users);
    const path = pathOf(object);
    if (listed.has(path)) throw listedTwice(labelOf(object));
    listed.add(path);
    zone.setObject(path, object);
  });
}

function* loadingRules(zone: Zone, { rules = [] }: World): Work {
  yield* throughRecords('rules', rules, (given) => {
    const numbered = typeof given === 'string' ? { id: zone.nextIds.of('ACL'), rule: given } : given;
    checkNumberedRule(numbered);
    if (zone.rules.get(numbered.id)) throw listedTwice(`rule ${numbered.id}`);
    const rule = parseRule(numbered.rule, zone.settings.zone);
    requireNewRule(zone, rule);
    zone.addRule({ ...rule, id: numbered.id });
  });
}

function listedTwice(name: string): PermtreeError {
  return new PermtreeError('already-exists', `${name} is listed twice`);
}
