// What a store keeps when a newer export replaces its content.

import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { toSavedWorld } from '../../src/system-api/saved-world.js';
import { openidcs } from '../../src/systems/openidcs/index.js';
import { opennebula } from '../../src/systems/opennebula/index.js';
import { ovirt } from '../../src/systems/ovirt/index.js';
import { vergeos } from '../../src/systems/vergeos/index.js';
import { shell } from '../support/cli.js';
import { opened, rejection, sqlite, tempFolder } from '../support/stores.js';

/** Imports the system's example, in whose text each `[from, to]` is replaced. */
function reimport(command, system, ...edits) {
  const folder = tempFolder();
  for (const name of readdirSync(`examples/${system}`)) {
    const text = readFileSync(`examples/${system}/${name}`, 'utf8');
    writeFileSync(
      join(folder, name),
      edits.reduce((edited, [from, to]) => edited.replaceAll(from, to), text),
    );
  }
  return command(`--model ${system} import ${folder} --replace`);
}

async function imported(system) {
  const command = shell(await sqlite.place());
  await command.ok(`--model ${system} import examples/${system}`);
  return command;
}

async function worldless(system) {
  const command = shell(await sqlite.place());
  copyFileSync(`test/store/fixtures/format-1-${system}.db`, command.location);
  return command;
}

const configOf = async (command) => (await opened(command.location)).engine.toConfig();
const credentialsOf = async (command) => [...(await opened(command.location)).replica.hashes].sort();
const deny = (subject, path) => `policy add bar --effect deny --subjects ${subject} --privileges * --paths ${path}`;

describe.each([
  ['opennebula', 'bob', 'ann', '@1', '/VM/12', 'USE', ['<NAME>bob<', '<NAME>eve<']],
  ['ovirt', 'bob', 'ann', '@ops@example.com', '/System', 'UserRole', ['0b000001-', '0b000002-']],
  ['vergeos', 'ann', 'zoë', '@operators', '/vms/7', 'read', [/"identity": 3\b/g, '"identity": 30']],
  ['openidcs', 'olga', 'rita', '@role:operator', 'vm:prod-db', 'readonly', ['olga', 'oleg']],
])('%s', (system, user, other, group, path, role, toAnother) => {
  describe.each([
    ['with its world', imported],
    ['without a world', worldless],
  ])('a store %s', (kind, start) => {
    test('keeps all additions and credentials', async () => {
      const command = await start(system);
      await command.ok(
        deny(user, path),
        `user modify ${other} --enable 0`,
        `user modify ${user} --expire 4000000000 --comment on-call --email a@example.com`,
        `group modify ${group.slice(1)} --comment staff`,
        `user token add ${user} job --comment nightly`,
        `acl modify ${path} --tokens ${user}!job --roles ${role} --expire 4000000000`,
        `passwd ${user} --password long-enough`,
      );
      const added = ({ users, tokens, groups, entries, policies }) => ({
        users,
        tokens,
        comments: groups.flatMap(({ comment }) => comment ?? []),
        entries: entries.filter(({ subject }) => subject.includes('!')),
        policies: policies.filter(({ id }) => id === 'bar' || id === 'no-otp'),
      });
      const before = [added(await configOf(command)), await credentialsOf(command)];
      for (const _ of ['once', 'again']) {
        expect(await reimport(command, system)).toMatchObject({
          status: 0,
          stderr: expect.stringMatching(new RegExp(`^warning: '${other}.* stays disabled;.*\n$`)),
        });
        expect([added(await configOf(command)), await credentialsOf(command)]).toEqual(before);
      }
    });

    test("gives another person none of a user's credentials, and refuses while a deny names them", async () => {
      const command = await start(system);
      // Without its world, a config shows a VergeOS user's key and not their identity.
      const edits =
        system === 'vergeos' && kind === 'without a world'
          ? [
              [/"\$key": 2,(\s*"name": "ann")/g, '"$key": 9,$1'],
              [/("users",\s*"row": )2/g, '$19'],
            ]
          : [toAnother];
      if (start === worldless) await command.ok('policy delete no-otp');
      await command.ok(`passwd ${user} --password long-enough`, `user token add ${user} job`, deny(user, path));
      const before = await configOf(command);
      expect(await reimport(command, system, ...edits)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/policy 'bar' denies, and cannot be kept: '.*' is/),
      });
      expect(await configOf(command)).toEqual(before);

      await command.ok('policy delete bar');
      expect((await reimport(command, system, ...edits)).stderr).toMatch(/token '.*!job' is dropped/);
      expect([(await configOf(command)).tokens, await credentialsOf(command)]).toEqual([[], []]);
    });
  });

  test('a document replaces the additions too', async () => {
    const command = await imported(system);
    const [document, before] = [await command.ok('export --format json'), await configOf(command)];
    await command.ok(deny(user, path), `user modify ${other} --enable 0`);
    await command('import - --replace', document);
    expect(await configOf(command)).toEqual(before);
  });
});

test.each([
  ['opennebula', ['<LOCKED>2<', '<LOCKED>3<'], 'MANAGE lock on IMAGE 2'],
  ['openidcs', ['shares: { bob: read-only }', ''], 'share:dev-web:bob'],
])('%s: a policy of the old translation is no addition', async (system, edit, policy) => {
  const command = await worldless(system);
  await reimport(command, system, edit);
  const ids = (await configOf(command)).policies.map(({ id }) => id);
  expect([ids.includes('no-otp'), ids.includes(policy)]).toEqual([true, false]);
});

test('an export that disables a user does so, whatever was added to their record', async () => {
  const command = await imported('vergeos');
  await command.ok('user modify ann --comment on-call');
  await reimport(command, 'vergeos', [/"enabled": true(,\s*"identity": 3)/g, '"enabled": false$1']);
  expect((await configOf(command)).users[1]).toMatchObject({ id: 'ann', enabled: false, comment: 'on-call' });
});

test('a VergeOS store keeps the tables that were declared', async () => {
  const command = await imported('vergeos');
  await command('apply -', '- { op: addTable, name: vm }');
  await reimport(command, 'vergeos');
  expect((await command('check ann /vm/1 read')).status).toBe(0);
});

describe('an addition on an object', () => {
  test('follows an OpenIDCS VM to its new host', async () => {
    const command = await imported('openidcs');
    await command.ok(
      deny('rita', 'vm:prod-db'),
      'user token add olga job',
      'acl modify vm:prod-db --tokens olga!job --roles readonly',
    );
    await reimport(command, 'openidcs', ['prod-db, host: docker-01', 'prod-db, host: dev-lxd-01']);
    expect((await command('check rita vm:prod-db vm:read')).stdout).toContain("denied by policy 'bar'");
    expect((await command('check olga!job vm:prod-db vm:read')).status).toBe(0);
  });

  test.each([
    ['has another id', ['<ID>12<', '<ID>13<'], "'/VM/web' is not in the new config, or has another id"],
    ['is another one', ['<NAME>web<', '<NAME>vault<'], "cannot be kept: '/VM/web' is another one"],
  ])('that %s allows nothing, and a deny is not lost', async (_, edit, cause) => {
    const command = await imported('opennebula');
    await command.ok(
      deny('ann', '/VM/12'),
      'policy add let --effect allow --subjects ann --privileges USE --paths /VM/12,/IMAGE/2',
      'user token add bob job',
      'acl modify /VM/12 --tokens bob!job --roles USE',
    );
    const result = await reimport(command, 'opennebula', edit);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
    await command.ok('policy delete bar');
    const { stderr } = await reimport(command, 'opennebula', edit);
    expect(stderr).toMatch(/entry 'USE for bob!job on \/VM\/web' is dropped.*policy 'let' allows less/s);
    const { entries, policies } = await configOf(command);
    expect(entries.filter(({ subject }) => subject === '3!job')).toEqual([]);
    expect(policies.find(({ id }) => id === 'let').paths).toEqual(['/IMAGE/2']);
  });
});

describe('store.replace', () => {
  const zone = (name) => ({ model: opennebula, config: {}, world: { users: [{ id: 3, name, groups: [1] }] } });
  const bar = { op: 'addPolicy', id: 'bar', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: ['*'] };

  function warnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.flatMap(([message, type]) => (type === 'PermtreeWarning' ? message : []));
  }

  test("keeps the latest revision's additions, unless it is given others", async () => {
    const location = await sqlite.place();
    const [store, other] = [await opened(location), await opened(location)];
    await store.replace(zone('dan'));
    await other.commit([bar]);
    await store.replace(zone('dan'));
    expect((await opened(location)).engine.toConfig().policies).toMatchObject([{ id: 'bar' }]);
    await store.replace({ ...zone('dan'), additions: [] });
    expect(store.engine.toConfig().policies).toEqual([]);
  });

  test("keeps OpenNebula's settings, which no export has", async () => {
    const store = await opened(await sqlite.place());
    const settings = { umask: '077', enableOther: false, vmActions: { reboot: 'ADMIN' } };
    await store.replace({ ...zone('dan'), world: settings });
    await store.replace(zone('dan'));
    expect(toSavedWorld(store.replica.view).world).toMatchObject(settings);
  });

  test('a deny still binds the holders of a predefined role that oVirt has changed', async () => {
    const store = await opened(await sqlite.place());
    const holding = (role, roles) => ({
      model: ovirt,
      config: {},
      world: { users: [{ id: 'kim' }], roles, permissions: [{ principal: 'kim', role, object: 'System' }] },
    });
    await store.replace(holding('UserRole', {}));
    await store.commit([{ ...bar, subjects: [], roles: ['UserRole'] }]);
    const changed = 'UserRole (exported)';
    await store.replace(holding(changed, { [changed]: { type: 'USER', actionGroups: ['LOGIN'] } }));
    expect(store.engine.can('kim', '/System', 'LOGIN')).toBe(false);
  });

  const cloud = (id) => ({ model: vergeos, config: {}, world: { users: [{ name: '3', id }] } });
  const site = (uuid) => ({
    model: ovirt,
    config: {},
    world: { users: [{ id: '3' }], identities: [{ kind: 'user', id: '3', uuid }] },
  });
  test.each([
    ['the same id and name', zone('dan'), zone('dan'), true],
    ['a UUID where there was none', site(undefined), site('a'), true],
    ['another name', zone('dan'), zone('root'), false],
    ['a name where there was none', zone(undefined), zone('root'), false],
    ['another key', cloud(2), cloud(5), false],
    ['another UUID', site('a'), site('b'), false],
    ['another system', cloud(3), site(undefined), false],
  ])('with %s, a secret stays only if that is the same person', async (_, before, after, stays) => {
    const said = warnings();
    const store = await opened(await sqlite.place());
    await store.replace(before);
    const { secret } = await store.createToken('3!ci');
    await store.replace({ ...after, additions: [{ op: 'addToken', id: '3!ci' }] });
    expect(await store.verifyToken('3!ci', secret)).toBe(stays);
    expect(said()).toEqual(stays ? [] : [expect.stringMatching(/credential of '.*!ci' is dropped/)]);
  });

  const ann = { name: 'ann', role: 'operator', hosts: 'all' };
  const snapshot = { held: ['operator'], roles: [], policies: [] };
  test.each([
    [{ subjects: ['ann'] }, { tokens: [{ user: 'ann', name: 'old', expires: 4e9, snapshot }] }, 'would get round'],
    [{ subjects: [], roles: ['operator'] }, { roles: [{ name: 'operator', permissions: ['*'] }] }, 'now overridden'],
  ])('refuses an OpenIDCS world that would slip past a deny for %j', async (whom, more, cause) => {
    const store = await opened(await sqlite.place());
    await store.replace({ model: openidcs, config: {}, world: { users: [ann] } });
    await store.commit([{ ...bar, ...whom }]);
    const world = { users: [ann], ...more };
    expect(await rejection(store.replace({ model: openidcs, config: {}, world }))).toContain(cause);
  });
});

test('a user.cfg leaves the policies and the expiry of entries, which it cannot hold', async () => {
  const command = shell(await sqlite.place());
  const users = 'user:kim@pve:1:0:\nuser:lee@pve:1:0:\n';
  await command('import -', users);
  await command.ok(
    deny('kim@pve', '/vms/100'),
    'user modify lee@pve --enable 0',
    'acl modify /nodes --users kim@pve --roles PVEAuditor,NoAccess --expire 4000000000',
    'acl modify /vms --users kim@pve --roles PVEAuditor,NoAccess --expire 4000000000',
  );
  const { stderr } = await command('import - --replace', `${users}acl:1:/vms:kim@pve:PVEAuditor,NoAccess:\n`);
  expect(stderr).toMatch(/'PVEAuditor for kim@pve on \/nodes' is dropped.*'lee@pve' is enabled again/s);
  const { entries, policies } = await configOf(command);
  expect(policies).toMatchObject([{ id: 'bar' }]);
  expect(entries.map(({ path, role, expires }) => [path, role, expires])).toEqual([
    ['/nodes', 'NoAccess', 4e9],
    ['/vms', 'NoAccess', undefined],
    ['/vms', 'PVEAuditor', 4e9],
  ]);
  expect((await command('import - --replace', 'user:lee@pve:1:0:')).stderr).toContain("policy 'bar' denies");
});

test('a user whom only an export had disabled follows the next export', async () => {
  const store = await opened(await sqlite.place(), { model: opennebula });
  const worldWith = (enabled) => ({ users: [{ id: 5, name: 'ann', groups: [1], enabled }] });
  for (const enabled of [false, true]) {
    await store.replace({ model: opennebula, config: {}, world: worldWith(enabled) });
    expect(store.engine.toConfig().users.find(({ id }) => id === '5').enabled).toBe(enabled);
  }
});

describe('a deny on an object that is made again', () => {
  const cloud = (...ids) => ({ rows: ids.map((id) => ({ type: 'volumes', id, name: 'share' })) });
  const site = (names) => ({
    objects: Object.entries(names).map(([id, name]) => ({ type: 'VM', id, name, parents: ['System'] })),
  });
  const zone = (...ids) => ({
    objects: ids.map((id) => ({ type: 'VM', id, name: 'web', owner: 0, group: 0, mode: '600' })),
  });
  const realm = (...names) => ({
    hosts: ['h1'],
    users: [{ name: 'ann', role: 'user', hosts: 'all' }],
    vms: names.map((name) => ({ name, host: 'h1', owner: 'ann' })),
  });

  test.each([
    ['a VergeOS row with another key', vergeos, '/volumes/4', [cloud(4), cloud(9)], '/volumes/share'],
    ['the same, after an export that lacks it', vergeos, '/volumes/4', [cloud(4), cloud(), cloud(9)], '/volumes/share'],
    ['an oVirt VM with another id', ovirt, '/a', [site({ a: 'web' }), site({ b: 'web' })], 'vm:web'],
    ['the same, beside the old one', ovirt, '/a', [site({ a: 'web' }), site({ a: 'old', b: 'web' })], 'vm:web'],
    ['an OpenNebula VM that is gone for now', opennebula, '/VM/4', [zone(4), zone()], '/VM/web'],
    ['an OpenIDCS VM that is gone for now', openidcs, '/hosts/h1/vms/web', [realm('web'), realm()], 'vm:web'],
  ])('refuses %s', async (_, model, path, [first, ...later], name) => {
    const store = await opened(await sqlite.place());
    const replace = (world) => store.replace({ model, config: {}, world });
    await replace(first);
    await store.commit([
      { op: 'addPolicy', id: 'd', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: [path] },
    ]);
    for (const world of later.slice(0, -1)) await replace(world);
    expect(await rejection(replace(later.at(-1)))).toMatch(new RegExp(`policy 'd' .*'${name}'.*rewrite or delete`));
  });
});

test.each([
  ['opennebula', 'bob', 'robert', ['<NAME>bob<', '<NAME>robert<']],
  ['opennebula', 'bob', 'bob', [/<ID>3<(?=.{0,300}<NAME>bob<)/gs, '<ID>33<']],
  ['ovirt', 'bob', 'robert', ['bob', 'robert']],
  ['ovirt', 'bob', 'bob', ['0b000001-', '0b000002-']],
  ['vergeos', 'ann', 'anna', ['"ann"', '"anna"']],
  ['vergeos', 'ann', 'ann', [/"identity": 3\b/g, '"identity": 30']],
])('%s: %s stays disabled and expired as %s, with a new name or id', async (system, user, newName, edit) => {
  const command = await imported(system);
  await command.ok(`user modify ${user} --enable 0 --expire 100`);
  for (const _ of ['once', 'again']) {
    expect((await reimport(command, system, edit)).stderr).toMatch(new RegExp(`'${newName}.*' stays disabled`));
    expect((await configOf(command)).users.filter(({ expires }) => expires)).toMatchObject([
      { enabled: false, expires: 100 },
    ]);
  }
});

test('a user whom a document disables stays disabled', async () => {
  const [original, copy] = [await imported('opennebula'), shell(await sqlite.place())];
  await original.ok('user modify ann --enable 0');
  await copy('import -', await original.ok('export --format json'));
  await reimport(copy, 'opennebula');
  expect(await configOf(copy)).toEqual(await configOf(original));
});

test('a user whom the operator has disabled stays so after an export that agrees', async () => {
  const command = await imported('vergeos');
  await command.ok('user modify ann --enable 0');
  await reimport(command, 'vergeos', [/"enabled": true(,\s*"identity": 3)/g, '"enabled": false$1']);
  expect((await reimport(command, 'vergeos')).stderr).toContain("'ann' stays disabled");
});

test.each([
  ['opennebula', 'bob', [/(?<=<NAME>bob<.{0,300}?)<ENABLED>1</gs, '<ENABLED>0<']],
  ['vergeos', 'ann', [/"enabled": true(,\s*"identity": 3)/g, '"enabled": false$1']],
  ['openidcs', 'olga', ['name: olga,', 'name: olga, enabled: false,']],
])('%s: the operator can keep %s disabled, whom an export has disabled already', async (system, user, disabling) => {
  const command = await imported(system);
  await reimport(command, system, disabling);
  expect((await reimport(command, system)).stderr).toContain(`'${user}' is enabled again`);
  await reimport(command, system, disabling);
  await command.ok(`user modify ${user} --enable 0`);
  expect((await reimport(command, system)).stderr).toContain(`'${user}' stays disabled`);
});

test("OpenIDCS's own change also keeps a user disabled whom an export has disabled already", async () => {
  const command = await imported('openidcs');
  await reimport(command, 'openidcs', ['name: olga,', 'name: olga, enabled: false,']);
  await command('apply -', '- { op: updateUser, name: olga, enabled: false }');
  expect((await reimport(command, 'openidcs')).stderr).toContain("'olga' stays disabled");
});

test('a user.cfg that lifts or puts off an expiry gets a warning', async () => {
  const command = shell(await sqlite.place());
  const file = 'user:kim@pve:1:0:\ntoken:kim@pve!ci:200:1:\nuser:lee@pve:1:300:\n';
  await command('import -', file);
  await command.ok('user modify kim@pve --expire 100', 'user token modify kim@pve ci --expire 100');
  expect((await command('import - --replace', file)).stderr).toBe(
    "warning: 'kim@pve' no longer expires\nwarning: 'kim@pve!ci' now expires later\n",
  );
});

describe('a store that a program has filled with a config alone', () => {
  async function storeWith(model, config) {
    const store = await opened(await sqlite.place(), { model });
    await store.replace({ model, config });
    vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    return store;
  }

  test('gives no token to a VergeOS namesake with another key, who has no permission on their own record', async () => {
    const store = await storeWith(vergeos, {
      users: [{ id: 'ann' }],
      entries: [{ path: '/users/2', subject: 'ann', role: 'read' }],
    });
    const { secret } = await store.createToken('ann!ci', { privsep: false });
    await store.replace({ model: vergeos, config: {}, world: { users: [{ name: 'ann', id: 9 }] } });
    expect([store.engine.toConfig().tokens, await store.verifyToken('ann!ci', secret)]).toEqual([[], false]);
  });

  test('ends a token that OpenIDCS has revoked, and keeps a separated one', async () => {
    const tokens = [{ id: 'al!issued', privsep: false }, { id: 'al!added' }];
    const store = await storeWith(openidcs, { users: [{ id: 'al' }], tokens });
    await store.replace({ model: openidcs, config: {}, world: { users: [{ name: 'al', role: 'admin' }] } });
    expect(store.engine.toConfig().tokens.map(({ id }) => id)).toEqual(['al!added']);
  });

  test('keeps an OpenNebula user disabled whose id is their name', async () => {
    const store = await storeWith(opennebula, { users: [{ id: 'bob', enabled: false }] });
    await store.replace({ model: opennebula, config: {}, world: { users: [{ id: 5, name: 'bob', groups: [1] }] } });
    expect(store.engine.toConfig().users.find(({ id }) => id === '5').enabled).toBe(false);
  });
});
