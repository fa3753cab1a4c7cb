import { expect, test } from 'vitest';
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
