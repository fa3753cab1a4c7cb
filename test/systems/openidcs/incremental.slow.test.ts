import { expect, test } from 'vitest';
import { Random } from '../../../bench/random.js';
import { PermtreeError, withoutChangeIndex } from '../../../src/base/errors.js';
import { runToEnd } from '../../../src/base/work.js';
import { recordChanges } from '../../../src/core/changes/apply.js';
import { stateOf } from '../../../src/core/engine.js';
import { dryRunWorld } from '../../../src/system-api/installation.js';
import { dispatch } from '../../../src/system-api/world-change.js';
import { OPERATIONS } from '../../../src/systems/openidcs/changes/operations.js';
import { open } from '../../../src/systems/openidcs/installation.js';
import { loadingWorld } from '../../../src/systems/openidcs/load.js';
import { checkingReferences } from '../../../src/systems/openidcs/references.js';
import { change, world } from '../worlds/openidcs.js';
import { systemWith } from './worlds.js';

const NOW = 1_800_000_000;
const wholeOf = (site) => JSON.stringify([site.toWorld(), site.engine.toConfig()]);

/** Removes a record and adds it again, which a batch of random changes seldom does. */
function renewal(random, { users, vms, tokens }) {
  const [user, vm, token] = [random.pick(users), random.pick(vms), random.pick(tokens)];
  const id = { user: token?.user, name: token?.name };
  return random.pick([
    [
      { op: 'removeUser', name: user?.name },
      { op: 'addUser', ...user },
    ],
    [
      { op: 'removeVm', name: vm?.name },
      { op: 'addVm', ...vm },
    ],
    [
      { op: 'revokeToken', ...id },
      { op: 'issueToken', ...id, frozen: random.chance(0.5) },
    ],
  ]);
}

test.each(Array.from({ length: 6 }, (_, seed) => seed + 1))(
  'seed %i: a changed site equals a fresh one, and a tried or failed batch leaves no trace',
  (seed) => {
    const random = new Random(seed * 7919);
    const site = open(world(random));
    let made = 0;
    for (let turn = 0; turn < 60; turn++) {
      const [before, present] = [wholeOf(site), site.toWorld()];
      const changes = Array.from({ length: 1 + random.below(3) }, () => change(random, present));
      if (random.chance(0.2)) changes.push(...renewal(random, present));
      try {
        dryRunWorld(
          stateOf(site.engine),
          () => site.apply(changes, NOW),
          () => {},
        );
        expect(wholeOf(site)).toBe(before);
        site.apply(changes, NOW);
        made++;
      } catch (error) {
        if (!(error instanceof PermtreeError)) throw error;
        expect(wholeOf(site)).toBe(before);
        // The records alone must refuse it too, or the fault is in the changes that the engine was given.
        const records = runToEnd(loadingWorld(present));
        expect(() => {
          for (const each of changes) dispatch(OPERATIONS, records, each, NOW);
          runToEnd(checkingReferences(records));
        }).toThrow(withoutChangeIndex(error).message);
      }
      expect(site.engine.toConfig()).toEqual(open(JSON.parse(JSON.stringify(site.toWorld()))).engine.toConfig());
    }
    expect(made).toBeGreaterThan(20);
  },
);

test('a host ACL that is too long to name still follows its changes', () => {
  const hosts = Array.from({ length: 6 }, (_, index) => `${index}`.repeat(60));
  const system = systemWith({ hosts, vms: [], users: [{ name: 'ann', role: 'user', hosts: hosts.slice(1) }] });
  system.apply([{ op: 'updateUser', name: 'ann', hosts: hosts.slice(0, 5) }]);
  expect(hosts.filter((host) => system.can('ann', 'vm:create', `host:${host}`))).toEqual(hosts.slice(0, 5));
});

test("a user's new role changes only that user's part of the engine", () => {
  const users = ['ann', 'bob', 'cy'].map((name) => ({
    name,
    role: 'user',
    additionalRoles: ['readonly'],
    hosts: ['h'],
  }));
  const system = systemWith({ hosts: ['h', 'g'], users, vms: [{ name: 'web', host: 'h', owner: 'ann' }] });
  const changes = recordChanges(stateOf(system.engine), () =>
    system.apply([{ op: 'updateUser', name: 'ann', role: 'readonly' }]),
  );
  expect(changes.map(({ op }) => op)).toEqual(['revoke', 'removeMember']);
});

test('time comes from the caller', () => {
  const site = open({ users: [{ name: 'ann', role: 'user' }], roles: [{ name: 'r', permissions: [] }] });
  site.apply(
    [
      { op: 'issueToken', user: 'ann', name: 't' },
      { op: 'deleteRole', name: 'r' },
    ],
    1000,
  );
  expect(site.toWorld()).toMatchObject({ tokens: [{ expires: 87_400 }], roles: [{ deletedAt: 1000 }] });
  site.apply([{ op: 'restoreRole', name: 'r' }], 2000);
  expect(site.toWorld().roles).toEqual([{ name: 'r', permissions: [] }]);
});

test('a user who has tokens can be removed and added again in one batch', () => {
  const ann = { name: 'ann', role: 'user' };
  const system = systemWith({ users: [ann], tokens: [{ user: 'ann', name: 't', expires: 4e9 }] });
  system.apply([
    { op: 'removeUser', name: 'ann' },
    { op: 'addUser', ...ann },
  ]);
  expect(system.engine.whoCan(system.pathOf('vm:web'), 'vm:read')).toEqual(['ann']);
});
