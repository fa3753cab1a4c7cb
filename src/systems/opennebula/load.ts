import { PermtreeError, within } from '../../base/errors.js';
import type { Work } from '../../base/work.js';
import { throughRecords } from '../../system-api/records.js';
import { OBJECT_TYPES } from './catalog.js';
import { putUser, requireNewRule } from './changes/edits.js';
import { checkedResource, checkNumberedRule, checkWorld } from './checks.js';
import { pathOf } from './paths.js';
import { Records } from './records.js';
import { formatRule, parseRule } from './rule.js';
import { checkVmActions } from './vm-actions.js';
import { DEFAULT_UMASK, describeObject, type World } from './world.js';

/** The zone that `world` describes. Throws at the first record that OpenNebula could not hold. */
export function* loadingWorld(world: World): Work<Records> {
  within('world', () => checkWorld(world));
  const { zone: id = 0, umask = DEFAULT_UMASK, enableOther = true, vmActions = {} } = world;
  within('vmActions', () => checkVmActions(vmActions));
  const settings = { zone: id, umask, enableOther, vmActions: { ...vmActions } };
  const zone = new Records(settings);
  within('nextIds', () => zone.nextIds.load(world.nextIds ?? {}));
  yield* loadingUsers(zone, world);
  yield* loadingObjects(zone, world);
  yield* loadingRules(zone, world);
  return zone;
}

/** A sorted copy, so that equal zones give equal JSON. */
export function saveWorld(zone: Records): Required<World> {
  return structuredClone({
    ...zone.settings,
    users: zone.users.values().sort((a, b) => a.id - b.id),
    objects: [...OBJECT_TYPES].flatMap((type) => zone.objectsOf(type)),
    rules: zone.rules.list().map((rule) => ({ id: rule.id, rule: formatRule(rule) })),
    nextIds: zone.nextIds.toRecord(),
  });
}

function* loadingUsers(zone: Records, { users = [] }: World): Work {
  yield* throughRecords('users', users, (given) => {
    if (zone.users.has(given?.id)) throw listedTwice(`user ${given.id}`);
    putUser(zone, given);
  });
}

function* loadingObjects(zone: Records, { objects = [] }: World): Work {
  const listed = new Set<string>();
  yield* throughRecords('objects', objects, (given) => {
    const object = checkedResource(given, zone.settings, zone.users);
    const path = pathOf(object);
    if (listed.has(path)) throw listedTwice(describeObject(object));
    listed.add(path);
    zone.setObject(object);
  });
}

function* loadingRules(zone: Records, { rules = [] }: World): Work {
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
