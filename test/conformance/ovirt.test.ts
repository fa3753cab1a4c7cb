import { expect, test } from 'vitest';
import { ACTION_GROUPS } from '../../src/systems/ovirt/action-groups.js';
import { Ovirt, ovirt } from '../../src/systems/ovirt/index.js';
import { recorded } from './recorded.js';

const { worlds } = recorded('ovirt/cases.json');
const { actionGroups, roles } = recorded('ovirt/roles.json');

const mapValues = (record, change) => Object.fromEntries(Object.entries(record).map(([k, v]) => [k, change(v, k)]));

test.each(worlds)('every answer in $name, by each way of asking', (world) => {
  const installation = new Ovirt(world);
  const { engine } = installation;
  const wrong = world.requests.filter(([user, actionGroup, object, allowed]) => {
    const path = installation.pathOf(object);
    return [
      installation.can(user, actionGroup, object),
      installation.canRun(user, [[object, actionGroup]]),
      engine.can(user, path, actionGroup),
      engine.whoCan(path, actionGroup).includes(user),
      engine.explain(user, path, actionGroup).allowed,
    ].includes(!allowed);
  });
  expect(world.requests.length).toBeGreaterThan(0);
  expect(wrong).toEqual([]);
});

test('the action groups and their types', () => {
  expect(ACTION_GROUPS).toEqual(mapValues(actionGroups, ({ type }) => type));
});

test('the predefined roles, their types and their action groups', () => {
  const installation = new Ovirt({});
  expect(mapValues(ovirt.roles, (held, name) => [installation.roleType(name), held.toSorted()])).toEqual(
    mapValues(roles, (role) => [role.type, role.actionGroups.toSorted()]),
  );
});
