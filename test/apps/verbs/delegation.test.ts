import { expect, test } from 'vitest';
import { createCaller } from '../../../src/apps/proxmox-api/caller.js';
import { listAcl, modifyAcl } from '../../../src/apps/verbs/acl.js';
import { listGroups } from '../../../src/apps/verbs/groups.js';
import { runRead } from '../../../src/apps/verbs/operation.js';
import { listPools, modifyPool } from '../../../src/apps/verbs/pools.js';
import { runWrite } from '../../../src/apps/verbs/run-write.js';
import { listUsers, setPassword } from '../../../src/apps/verbs/users.js';
import { parseUserCfg, proxmox } from '../../../src/index.js';
import { opened } from '../../support/stores.js';

async function world(...changes) {
  const { config } = parseUserCfg(`
    user:ann@pve:1:0:
    user:bob@pve:1:0:
    user:cy@pve:1:0:
    group:mine:bob@pve:
    group:other:cy@pve:
    pool:dev::100::
    pool:prod::101,102::
    acl:1:/vms/100:ann@pve:PVEVMAdmin:
    acl:0:/vms/101:ann@pve:PVEVMAdmin:
    acl:1:/pool/dev:ann@pve:PVEPoolAdmin:
    acl:1:/access/groups/mine:ann@pve:PVEUserAdmin:
    acl:1:/vms/102:bob@pve:Administrator:
  `);
  const store = await opened(':memory:');
  await store.replace({ model: proxmox, config });
  await store.commit(changes);
  return {
    does: (subject, operation, given) =>
      runWrite(operation, given, store, { caller: createCaller(store.engine, { subject }) }).then(
        () => 'done',
        (error) => error.message,
      ),
    sees: (subject, operation, given = {}) =>
      runRead(operation, given, { engine: store.engine, caller: createCaller(store.engine, { subject }) }),
  };
}

test.each([
  [{ path: '/vms/100', roles: 'PVEVMUser' }, /^done/],
  [{ path: '/vms/100', roles: 'PVEVMUser,PVEAuditor' }, /Cannot add role 'PVEAuditor' .* superset/],
  [{ path: '/vms/100', roles: 'NoAccess' }, /Cannot add role 'NoAccess'/],
  [{ path: '/vms/100', roles: 'NoAccess', delete: '1' }, /Cannot remove role 'NoAccess'/],
  [{ path: '/vms/101', roles: 'PVEVMUser' }, /with propagation/],
  [{ path: '/vms/101', roles: 'PVEVMUser', propagate: '0' }, /^done/],
  [{ path: '/vms/101', roles: 'PVEVMUser', delete: '1' }, /^done/],
])('without Permissions.Modify: %j', async (given, outcome) => {
  expect(await (await world()).does('ann@pve', modifyAcl, { ...given, users: 'cy@pve' })).toMatch(outcome);
});

test('with Permissions.Modify, any role can be given', async () => {
  expect(
    await (await world()).does('bob@pve', modifyAcl, { path: '/vms/102', roles: 'NoAccess', users: 'cy@pve' }),
  ).toBe('done');
});

test.each([
  ['deny', 'PVEVMUser', ['VM.Console']],
  ['allow', 'PVESysAdmin', ['Sys.Audit', 'Sys.Console', 'Sys.Syslog']],
])('what a policy does %s cannot be passed on', async (effect, roles, privileges) => {
  const { does } = await world({ op: 'addPolicy', id: 'p', effect, subjects: ['ann@pve'], privileges, paths: ['/**'] });
  expect(await does('ann@pve', modifyAcl, { path: '/vms/100', roles, users: 'cy@pve', propagate: '0' })).toMatch(
    /superset/,
  );
});

test("a pool's members need perm-modify, and a move needs Pool.Allocate on the old pool", async () => {
  const { does } = await world();
  expect(await does('ann@pve', modifyPool, { poolid: 'dev', vms: '103' })).toMatch(
    '(/vms/103, Permissions.Modify|VM.Allocate)',
  );
  expect(await does('ann@pve', modifyPool, { poolid: 'dev', vms: '101' })).toMatch("'allow-move' is not set");
  expect(await does('ann@pve', modifyPool, { poolid: 'dev', vms: '101', 'allow-move': '1' })).toMatch(
    '(/pool/prod, Pool.Allocate)',
  );
  expect(await does('root@pam', modifyPool, { poolid: 'dev', vms: '101', 'allow-move': '1' })).toBe('done');
});

test('each listing shows what its caller may see', async () => {
  const { sees } = await world();
  const column = async (subject, operation, name) => (await sees(subject, operation)).map((row) => row[name]);
  expect(await column('ann@pve', listUsers, 'userid')).toEqual(['ann@pve', 'bob@pve']);
  expect(await column('cy@pve', listUsers, 'userid')).toEqual(['cy@pve']);
  expect(await column('ann@pve', listGroups, 'groupid')).toEqual(['mine']);
  expect(await column('ann@pve', listPools, 'poolid')).toEqual(['dev']);
  expect(await column('ann@pve', listAcl, 'path')).toEqual(['/pool/dev', '/vms/100', '/vms/101']);
  expect(await column('root@pam', listAcl, 'path')).toHaveLength(5);
  await expect(sees('ann@pve', listPools, { poolid: 'prod' })).rejects.toThrow('(/pool/prod, Pool.Audit)');
});

test("a caller gets no near miss, and cannot set the superuser's password", async () => {
  const { does } = await world();
  expect(await does('ann@pve', setPassword, { userid: 'cyy@pve', password: 'a password' })).toBe(
    "no such user ('cyy@pve')",
  );
  expect(await does('ann@pve', setPassword, { userid: 'root@pam', password: 'a password' })).toMatch('only root@pam');
});
