// What a store does around a world, whichever system's it is.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openidcs } from '../../src/systems/openidcs/index.js';
import { vergeos } from '../../src/systems/vergeos/index.js';
import { permtree, shell } from '../support/cli.js';
import { opened, rejection, sqlite, tempFolder } from '../support/stores.js';

async function imported(system) {
  const command = shell(await sqlite.place());
  await command.ok(`import --model ${system} examples/${system}`);
  return command;
}

describe('apply', () => {
  test("takes the system's changes and the engine's in one list, and the log has both as they were made", async () => {
    const command = await imported('opennebula');
    const changes = [
      { op: 'addUser', name: 'dan' },
      { op: 'addToken', id: 'dan!ci', privsep: false },
      { op: 'grant', path: '/VM/12', subject: 'dan', role: 'USE' },
    ];
    expect((await command('apply -', JSON.stringify(changes))).stdout).toBe(
      'Applied 3 changes. The store is at revision 2.\n',
    );
    expect((await command("check 'dan!ci' /VM/12 USE")).status).toBe(0);
    const [{ steps }] = await command.json('log --after 1');
    expect(steps.map((step) => (step.world ?? step.config)[0].op)).toEqual(['addUser', 'addToken', 'addRule']);
  });

  test.each([
    [[{ op: 'lokc', object: '/VM/12' }], "changes[1]: unknown op 'lokc'; did you mean 'lock'?"],
    [
      [
        { op: 'lock', object: '/VM/12' },
        { op: 'lock', object: '/VM/none' },
      ],
      "changes[2]: unknown VM 'none'",
    ],
    [[{ op: 'grant', path: '/VM/12', subject: 'bob' }], "changes[1]: 'role' is missing"],
    [[{ op: 'addPool', id: 'p' }], 'changes[1]: OpenNebula has no pools'],
    [[{ op: 'grant', path: '/VM/12', subject: 'bob', role: 'USE', expires: 4e9 }], 'has no grant that expires'],
    [[7], 'changes[1]: expected a change'],
  ])('makes none of a list that ends in %j', async (last, cause) => {
    const command = await imported('opennebula');
    const before = await command.ok('export --format json');
    const result = await command('apply -', JSON.stringify([{ op: 'addUser', name: 'dan' }, ...last]));
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
    expect(await command.ok('export --format json')).toBe(before);
  });

  test('serves Proxmox too, and refuses an empty file', async () => {
    const command = shell(await sqlite.place());
    expect(await command('apply -', '')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('has no changes'),
    });
    const yaml = '- { op: addUser, id: joe@pve }\n- { op: grant, path: /vms, subject: joe@pve, role: PVEAuditor }';
    expect((await command('apply -', yaml)).status).toBe(0);
    expect((await command('check joe@pve /vms/100 VM.Audit')).status).toBe(0);
  });
});

test('an empty store starts a world with its first own change', async () => {
  const location = await sqlite.place();
  const store = await opened(location, { model: openidcs });
  await store.apply([
    { op: 'addHost', name: 'h1' },
    { op: 'addUser', name: 'ann', role: 'operator', hosts: 'all' },
  ]);
  await store.apply([{ op: 'addVm', name: 'web', host: 'h1' }]);
  expect((await opened(location)).engine.can('ann', '/hosts/h1/vms/web', 'vm:power')).toBe(true);
});

test("an empty store starts a world with the engine's changes too, which then do what the system would", async () => {
  const store = await opened(await sqlite.place(), { model: vergeos });
  await store.commit([{ op: 'addUser', id: 'cy' }]);
  expect(['read', 'modify'].map((level) => store.engine.can('cy', '/vms', level))).toEqual([true, false]);

  const command = shell(await sqlite.place());
  await command.ok(
    '--model opennebula user add ann',
    'group add ops',
    'user modify ann --groups ops',
    'acl modify /VM --groups ops --roles CREATE',
  );
  expect((await command('check ann /VM CREATE')).status).toBe(0);
  expect(JSON.parse(await command.ok('export --format json')).world.users).toMatchObject([
    { name: 'ann', groups: [100] },
  ]);
});

describe.each(['opennebula', 'ovirt', 'vergeos', 'openidcs'])('a store of %s without its world', (system) => {
  async function worldless() {
    const {
      world: _,
      additions: __,
      ...config
    } = JSON.parse(await (await imported(system)).ok('export --format json'));
    const command = shell(await sqlite.place());
    expect((await command('import -', JSON.stringify(config))).status).toBe(0);
    return { store: await opened(command.location), config };
  }

  test('takes additions', async () => {
    const { store, config } = await worldless();
    const [{ id }, { path, role }] = [config.users.at(-1), config.entries.at(-1)];
    const token = `${id}!ci`;
    await store.commit([
      { op: 'addToken', id: token },
      { op: 'grant', path, subject: token, role },
      { op: 'addPolicy', id: 'stop', effect: 'deny', subjects: [id], privileges: ['*'], paths: ['*'] },
      { op: 'updateUser', id, comment: 'on leave' },
    ]);
    expect(store.engine.entries({ subject: token })).toMatchObject([{ path, role }]);
    expect(store.engine.permissions(id, path, {})).toEqual({});
  });

  test('refuses every other change, and says to import again', async () => {
    const { store, config } = await worldless();
    const [{ id }, entry] = [config.users.at(-1), config.entries.at(-1)];
    for (const change of [
      { op: 'grant', ...entry, subject: id },
      { op: 'revoke', ...entry },
      { op: 'addUser', id: 'new' },
      { op: 'removeUser', id },
      { op: 'addGroup', id: 'new' },
      { op: 'removeTree', path: entry.path },
      ...config.policies.map((policy) => ({ op: 'removePolicy', id: policy.id })),
    ]) {
      expect(await rejection(store.commit([change]))).toMatch(/^conflict.*import the export again/);
    }
  });
});

test('an error says which change of a list has failed', async () => {
  const store = await opened((await imported('vergeos')).location);
  const changes = [
    { op: 'addGroup', name: 'night' },
    { op: 'addToken', id: 'ann!ci' },
    { op: 'join', group: 'night', member: 'ann' },
    { op: 'join', group: 'night', member: 'nobody' },
  ];
  await expect(store.apply(changes)).rejects.toMatchObject({
    changeIndex: 3,
    message: "changes[3]: unknown user 'nobody'",
    cause: { code: 'unknown-user', message: "unknown user 'nobody'" },
  });
});

test('a password goes to the id that the system gives a new user', async () => {
  const command = await imported('opennebula');
  await command.ok('user add dan --password long-enough');
  const store = await opened(command.location);
  const [id] = store.replica.hashes.keys();
  expect(store.replica.view.wording.subject(id)).toBe('dan');
});

test('a delegate keeps their own tokens, and cannot change the world', async () => {
  const store = await opened((await imported('openidcs')).location);
  await store.createToken('rita!ci', { as: 'rita' });
  for (const change of [
    { op: 'updateUser', name: 'rita', role: 'admin' },
    { op: 'addMember', group: 'role:admin', member: 'rita' },
  ]) {
    expect(await rejection(store.apply([change], { as: 'rita' }))).toMatch(/^forbidden/);
  }
});

test.each([
  ['opennebula', '/VM/web*', 'is matched against ids'],
  ['opennebula', '/VMS/**', "unknown resource type 'VMS'"],
  ['ovirt', '/web/**', 'is matched against ids'],
  ['vergeos', '/tenant/**', 'unknown table'],
])('%s refuses a deny on %s, which would miss its object', async (system, glob, cause) => {
  const command = await imported(system);
  const deny = { id: 'd', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: [glob] };
  for (const line of ['policy add -', 'lint --policies -']) {
    expect(await command(line, JSON.stringify(deny))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  }
});

test.each([
  ['opennebula', 'bbo /VM/12 USE', "did you mean 'bob'"],
  ['ovirt', 'bbo web RUN_VM', "did you mean 'bob'"],
  ['ovirt', 'bob wbe RUN_VM', "did you mean 'web'"],
  ['vergeos', 'nan /vms read', "did you mean 'ann'"],
  ['openidcs', 'olag vm:prod-db vm:read', "did you mean 'olga'"],
  ['openidcs', 'olga vm:prod-bd vm:read', "did you mean 'vm:prod-db'"],
])('%s: `check %s` is an error, and no denial', async (system, question, advice) => {
  const result = await permtree(`--model ${system} --config examples/${system} check ${question}`.split(' '));
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(advice) });
});

describe('a document', () => {
  const exported = async () => JSON.parse(await (await imported('openidcs')).ok('export --format json'));
  const check = (document) => permtree('--config - check rita vm:prod-db vm:read'.split(' '), JSON.stringify(document));

  test('whose world or config was edited alone is refused', async () => {
    const document = await exported();
    const users = document.world.users.map((user) => ({ ...user, enabled: false }));
    expect((await check(document)).status).toBe(0);
    for (const edited of [
      { ...document, world: { ...document.world, users } },
      { ...document, entries: [] },
    ]) {
      expect(await check(edited)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('is not the translation'),
      });
    }
    expect((await check({ model: 'openidcs', world: { ...document.world, users } })).status).toBe(1);
  });

  test('without its world is a plain config', async () => {
    const { world: _, additions: __, ...config } = await exported();
    expect((await check(config)).stdout).toMatch(/^ALLOWED rita has vm:read on \/hosts\//);
  });
});

test('a folder that is empty, or holds another, is an error', async () => {
  const folder = tempFolder();
  const lint = () => permtree(['--model', 'openidcs', '--config', folder, 'lint']);
  expect((await lint()).stderr).toContain('the folder has no files');
  writeFileSync(join(folder, 'world.yaml'), 'hosts: [h1]');
  writeFileSync(join(folder, '.world.yaml.swp'), '\0');
  expect((await lint()).status).toBe(0);
  mkdirSync(join(folder, 'policies'));
  expect(await lint()).toMatchObject({ status: 2, stderr: expect.stringContaining('policies') });
});
