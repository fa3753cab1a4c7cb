import { describe, expect, test } from 'vitest';
import { stateOf } from '../../../src/core/engine.js';
import { Engine } from '../../../src/index.js';
import { ovirt } from '../../../src/systems/ovirt/index.js';
import { needsWorld } from '../../../src/systems/ovirt/needs-world.js';
import { shell } from '../../support/cli.js';
import { sqlite } from '../../support/stores.js';
import { named } from './sites.js';

async function store(...lines) {
  const command = shell(await sqlite.place());
  const imported = await command('import --model ovirt -', JSON.stringify(named(lines).toWorld()));
  expect(imported.status, imported.stderr).toBe(0);
  const allows = async (question) => {
    const { status, stderr } = await command(`check ${question}`);
    expect(stderr).toBe('');
    return status === 0;
  };
  return Object.assign(command, { allows });
}

test('a store takes and prints names', async () => {
  const command = await store('kim@internal-authz Starter c1');
  expect(await command.ok('check kim@internal mail RUN_VM')).toMatch(/on vm:mail: .* on cluster:north/);
  expect(await command('who-can maill RUN_VM')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("did you mean 'mail'"),
  });
});

test('the verbs change the world', async () => {
  const command = await store();
  await command.ok(
    'group add dev',
    'user add max --groups dev',
    'user add off --groups dev --enable 0',
    'role add Keeper --privs MANIPULATE_HOST',
    'role modify Keeper --privs RUN_VM,CREATE_HOST',
    'acl modify cluster:north --groups dev --roles Keeper',
  );
  expect([await command.allows('max mail RUN_VM'), await command.allows('off mail RUN_VM')]).toEqual([true, false]);
  await command.ok('user modify max --groups ops', 'user modify kim --groups dev');
  expect([await command.allows('max mail RUN_VM'), await command.allows('kim mail RUN_VM')]).toEqual([false, true]);
  await command.ok('acl delete spare --groups dev --roles Keeper', 'acl delete c1 --groups dev --roles Keeper');
  expect(await command.allows('kim mail RUN_VM')).toBe(false);
  await command.ok('role delete Keeper', 'group delete ops', 'user delete kim', 'tree remove mail');
  expect((await command('check admin mail RUN_VM')).stderr).toContain("unknown object 'mail'");
});

test.each([
  ['acl modify cluster:north --users kim --roles UserRole --propagate 0', 'always reaches'],
  ['acl modify desk-1 --users kim --roles UserRole', 'no manual grant'],
  ['acl delete mail --users lee --roles Starter', "the permission is on Cluster 'north'"],
  ['user delete admin', 'the last SuperUser'],
  ['role delete Starter', 'in use'],
  ['pool add desks', 'addObject'],
  ['tree remove cluster:north', 'is not empty'],
  ['tree move mail spare', 'moveObject'],
])('%s is refused', async (line, message) => {
  const command = await store('lee@corp Starter c1');
  expect(await command(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

describe('without a world', () => {
  const state = stateOf(new Engine(ovirt, named(['lee@corp Starter c1']).engine.toConfig()));
  const entry = { path: '/c1', subject: 'lee@corp', role: 'Starter' };

  test.each([
    [{ op: 'grant', ...entry }, false],
    [{ op: 'grant', ...entry, propagate: false }, true],
    [{ op: 'revoke', ...entry }, false],
    [{ op: 'removeUser', id: 'lee@corp' }, false],
    [{ op: 'removeUser', id: 'admin' }, true],
    [{ op: 'removeRole', id: 'Starter' }, true],
    [{ op: 'updateRole', id: 'Starter', privileges: ['CREATE_HOST'] }, true],
    [{ op: 'removeTree', path: '/k1' }, false],
    [{ op: 'removeTree', path: '/c1' }, true],
  ])('the verb %j needs one: %s', (request, needs) => {
    expect([needsWorld(state, request, 'verb'), needsWorld(state, request, 'program')]).toEqual([needs, false]);
  });
});
