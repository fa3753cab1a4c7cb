import { describe, expect, test } from 'vitest';
import { Engine, proxmox } from '../../src/index.js';
import { engineFrom, failure } from '../support/engines.js';

const world = () =>
  engineFrom(`
    user:joe@pve:1:0:Joe:
    token:joe@pve!ci:0:1:
    group:ops:joe@pve:
    pool:dev/web::100:
    pool:spare:
    role:Power:VM.PowerMgmt:
    acl:1:/vms:joe@pve,joe@pve!ci:Power:
    acl:1:/pool/spare:@ops:PVEAuditor:
    acl:1:/old/path:gone@pve:PVEAuditor:
  `);
const grant = (fields) => ({ op: 'grant', path: '/vms', subject: 'joe@pve', role: 'PVEAuditor', ...fields });

test('a grant and a revoke are visible to the next check', () => {
  const engine = world();
  engine.apply([grant({ path: 'vms//' })]);
  expect(engine.can('joe@pve', '/vms/101', 'VM.Audit')).toBe(true);
  engine.apply([grant({ propagate: false })]);
  expect(engine.can('joe@pve', '/vms/101', 'VM.Audit')).toBe(false);
  engine.apply([grant({ op: 'revoke' }), grant({ op: 'revoke' })]);
  expect(engine.toConfig()).toEqual(world().toConfig());
});

test('changing a role changes what its holders may do', () => {
  const engine = world();
  engine.apply([{ op: 'updateRole', id: 'Power', privileges: ['VM.Console'] }]);
  expect(engine.permissions('joe@pve!ci', '/vms/100')).toEqual({ 'VM.Console': true });
});

test('an update keeps the fields that it does not name, and an empty text clears one', () => {
  const engine = world();
  engine.apply([{ op: 'updateUser', id: 'joe@pve', enabled: false, comment: 'away' }]);
  engine.apply([{ op: 'updateUser', id: 'joe@pve', firstName: '', enabled: undefined }]);
  expect(engine.toConfig().users[0]).toStrictEqual({ id: 'joe@pve', enabled: false, expires: 0, comment: 'away' });
});

test('a namesake inherits nothing from a removed user', () => {
  const engine = world();
  engine.apply([
    { op: 'removeUser', id: 'joe@pve' },
    { op: 'addUser', id: 'joe@pve' },
    { op: 'addToken', id: 'joe@pve!ci' },
  ]);
  expect(engine.effectivePermissions('joe@pve')).toEqual({});
  expect(engine.toConfig().entries.map(({ subject }) => subject)).toEqual(['gone@pve', '@ops']);
});

test('an entry of a missing user, on an unknown path, can be revoked', () => {
  const engine = world();
  engine.apply([grant({ op: 'revoke', path: '/old/path', subject: 'gone@pve' })]);
  expect(JSON.stringify(engine.toConfig())).not.toContain('gone');
});

test('a bad change is named by its index, and undoes those before it', () => {
  const engine = world();
  const batch = [{ op: 'removeUser', id: 'joe@pve' }, grant({ subject: '@ops', role: 'PVEDataStoreAdmin' })];
  expect(failure(() => engine.apply(batch))).toBe(
    "unknown-role: changes[1]: unknown role 'PVEDataStoreAdmin'; did you mean 'PVEDatastoreAdmin'?",
  );
  expect(engine.toConfig()).toEqual(world().toConfig());
  expect(engine.can('joe@pve!ci', '/vms/100', 'VM.PowerMgmt')).toBe(true);
});

test.each([
  [grant({ propogate: false }), "invalid-change: unknown field 'propogate'; did you mean 'propagate'?"],
  [grant({ propagate: 'false' }), "invalid-change: 'propagate' must be true or false, not 'false'"],
  [grant({ role: undefined }), "invalid-change: 'role' is missing"],
  [{ op: 'grnt' }, "invalid-change: unknown op 'grnt'; did you mean 'grant'?"],
  [{ op: 'constructor' }, "invalid-change: unknown op 'constructor'"],
  [null, 'invalid-change: expected a change, not null'],
  [grant({ subject: 'jo@pve' }), "unknown-user: unknown user 'jo@pve' [joe@pve]"],
  [grant({ subject: 'gone@pve' }), "unknown-user: unknown user 'gone@pve'"],
  [grant({ subject: 'ops' }), "unknown user 'ops' [@ops]"],
  [grant({ subject: '@devs' }), "unknown-group: unknown group 'devs'"],
  [grant({ subject: 'joe@pve!cd' }), "unknown-token: unknown token 'joe@pve!cd'"],
  [grant({ subject: '*' }), "conflict: the proxmox model has no subject '*'"],
  [grant({ op: 'revoke', role: 'Powr' }), "unknown role 'Powr' [Power]"],
  [
    grant({ path: '/pools/x' }),
    "invalid-path: invalid path '/pools/x': Proxmox has no such path; did you mean '/pool/x'?",
  ],
  [grant({ path: '/vms/0100' }), 'a VM id is a number from 100'],
  [grant({ path: '/vms/99' }), 'a VM id is a number from 100'],
  [grant({ path: '/vms/100/disk' }), 'Proxmox checks nothing below /vms/100'],
  [grant({ path: '/sdn/zones/z/v/10000' }), 'a VLAN is a number from 1 to 9999'],
  [grant({ path: '/storage/..' }), "it has a '.' or '..' segment"],
  [grant({ path: '/vms/\u001b[2J' }), "'\\u{1b}' is not among"],
  [{ op: 'addUser', id: 'joe@pve' }, "already-exists: user 'joe@pve' already exists"],
  [{ op: 'addUser', id: 'joe' }, 'expected NAME@REALM'],
  [{ op: 'addUser', id: 'a,b@pve' }, 'would be misread in user.cfg'],
  [{ op: 'addUser', id: `${'a'.repeat(61)}@pve` }, 'longer than 64'],
  [{ op: 'addUser', id: 'a@pve', email: 'x\nacl' }, "'email' may not hold ':' or a line break"],
  [{ op: 'addUser', id: 'a@pve', expires: -1 }, "'expires' must be a time in Unix seconds"],
  [{ op: 'updateToken', id: 'joe@pve!ci', expires: 1_900_000_000_000 }, 'looks like milliseconds'],
  [{ op: 'removeUser', id: 'root@pam' }, 'cannot be removed'],
  [{ op: 'addToken', id: 'joe@pve!1st' }, "a token's name is a letter"],
  [{ op: 'addToken', id: 'ann@pve!ci' }, "unknown user 'ann@pve'"],
  [{ op: 'addMember', group: 'ops', member: 'joe@pve!ci' }, 'a token belongs to no group'],
  [{ op: 'addMember', group: 'ops', member: '@ops' }, 'groups do not nest in the proxmox model'],
  [{ op: 'addRole', id: 'PVEAdmin', privileges: [] }, 'already exists'],
  [{ op: 'addRole', id: 'Old', privileges: ['VM.Monitor'] }, 'PVE 9 removed it'],
  [{ op: 'updateRole', id: 'NoAccess', privileges: [] }, 'is built in'],
  [{ op: 'addPool', id: 'no/parent' }, "unknown pool 'no'"],
  [{ op: 'addPool', id: '1st' }, 'must start with a letter'],
  [{ op: 'addPool', id: 'a/b/c/d' }, 'at most 3 deep'],
  [{ op: 'removePool', id: 'dev' }, 'it holds /pool/dev/web'],
  [{ op: 'removePool', id: 'dev/web' }, 'it holds /vms/100'],
  [{ op: 'addToPool', pool: 'spare', path: '/vms/100' }, 'can be in one pool only'],
  [{ op: 'addToPool', pool: 'spare', path: '/nodes/n1' }, 'a pool holds only'],
  [{ op: 'link', path: '/vms/100', parent: '/nodes/n1' }, 'no links other than pools'],
])('%j is refused', (change, message) => {
  expect(failure(() => world().apply([change]))).toContain(message);
});

test.each(['/', '/access/realm', '/mapping/pci/gpu', '/pool/a/b/c', '/sdn/route-maps/m', '/sdn/zones/z/v/9999'])(
  '%s is a known path',
  (path) => {
    const engine = world();
    engine.apply([grant({ path })]);
    expect(engine.can('joe@pve', path, 'Sys.Audit')).toBe(true);
  },
);

describe('a config', () => {
  test.each([
    [{ acl: [] }, "invalid-config: config: unknown field 'acl'"],
    ['user:joe@pve:1:', 'invalid-config: config: expected an object'],
    [{ users: [{ id: 'a@pve' }, { id: 'b@pve', enabled: 0 }] }, "users[1]: 'enabled' must be true or false, not 0"],
    [{ entries: [{ path: '/', subject: 'root@pam', role: 'Gone' }] }, "unknown-role: entries[0]: unknown role 'Gone'"],
  ])('%j is refused', (config, message) => {
    expect(failure(() => new Engine(proxmox, config))).toContain(message);
  });

  test('is shared with the engine neither going in nor coming out', () => {
    const config = world().toConfig();
    const engine = new Engine(proxmox, config);
    for (const shared of [config, engine.toConfig()]) {
      shared.users[0].enabled = false;
      shared.roles[0].privileges.push('Sys.Modify');
    }
    expect(engine.toConfig()).toEqual(world().toConfig());
  });
});
