// Each limit in docs/library.md: at it, one past it, and far past it, in a process with little memory.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { opened, rejection } from '../support/stores.js';
import { configOf, grant, model } from '../support/tenants.js';
import { capped } from './capped.js';

const refused = (text) => expect.stringContaining(text);

test('a path has 1,024 characters and 32 segments', () => {
  const results = capped({ heap: 64 }, ({ Engine, defineModel, attempt }) => {
    const model = defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance: 'replace' });
    const engine = new Engine(model, {
      users: [{ id: 'joe' }],
      entries: [{ path: '/', subject: 'joe', role: 'Reader' }],
    });
    const decide = engine.compile({ check: ['perm', '{path}', ['Read']] });
    const inTemplate = engine.compile({ check: ['perm', '/{name}', ['Read']] });
    const long = [1024, 1025, 1e7].map((length) => '/'.padEnd(length, 'x'));
    const deep = [32, 33, 1e6].map((segments) => '/x'.repeat(segments));
    return Promise.all(
      [...long, ...deep].map(async (path) => [
        engine.can('joe', path, 'Read'),
        engine.filter('joe', [path], 'Read').length > 0,
        decide('joe', { path }).allowed,
        !long.includes(path) || inTemplate('joe', { name: path.slice(1) }).allowed,
        await attempt(() => engine.apply([{ op: 'grant', path, subject: 'joe', role: 'Reader' }]) ?? 'granted'),
      ]),
    );
  });
  const within = [true, true, true, true, 'granted'];
  const tooLong = [false, false, false, false, refused('longer than 1024 characters')];
  expect(results).toEqual([
    ...[within, tooLong, tooLong],
    ...[within, [false, false, false, true, refused('more than 32 segments')], tooLong.with(3, true)],
  ]);
});

test('a delegated commit takes at most 2,000,000 steps to judge', async () => {
  const outcomeAmong = async (count) => {
    const store = await opened(':memory:', { model });
    const ids = Array.from({ length: count }, (_, at) => `u${at}`);
    const entries = ['ann Sharer /orgs/a', ...ids.map((id) => `* Sharer /orgs/a/files/${id}`)];
    await store.replace({ model, config: configOf(entries, { users: ['ann', ...ids].map((id) => ({ id })) }) });
    return rejection(store.commit([grant('* Viewer /orgs/a')], { as: 'ann' }));
  };
  expect([await outcomeAmong(100), await outcomeAmong(2000)]).toEqual([
    'nothing was thrown',
    refused('limit-exceeded'),
  ]);
});

test('a name has 256 characters', () => {
  const results = capped({ heap: 64 }, ({ Engine, defineModel, attempt }) => {
    const model = defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance: 'replace' });
    const asked = (id) => {
      const engine = new Engine(model, { users: [{ id }], entries: [{ path: '/', subject: id, role: 'Reader' }] });
      return [id, `${id}x`, id.slice(1), id.repeat(40_000)].map((subject) => engine.can(subject, '/', 'Read'));
    };
    const names = ['x', '管'].flatMap((letter) => [256, 257, 1e7].map((length) => letter.repeat(length)));
    return Promise.all(names.map((id) => attempt(() => asked(id))));
  });
  const each = [[true, false, false, false], refused('longer than 256'), refused('longer than 256')];
  expect(results).toEqual([...each, ...each]);
});

test('a model has 1,024 privileges', () => {
  const results = capped({ heap: 64 }, ({ Engine, defineModel, attempt }) => {
    const held = (count) => {
      const privileges = Array.from({ length: count }, (_, index) => `P${index}`);
      const model = defineModel({ privileges, roles: { Last: privileges.slice(-1) }, inheritance: 'cumulative' });
      const engine = new Engine(model, {
        users: [{ id: 'joe' }],
        entries: [{ path: '/', subject: 'joe', role: 'Last' }],
      });
      return privileges.filter((privilege) => engine.can('joe', '/a', privilege));
    };
    return Promise.all([1024, 1025, 500_000].map((count) => attempt(() => held(count))));
  });
  expect(results).toEqual([['P1023'], refused('at most 1024 privileges'), refused('at most 1024 privileges')]);
});

test('an expression nests 16 deep', () => {
  const results = capped({ heap: 64 }, ({ Engine, proxmox, attempt }) => {
    const nested = (depth) =>
      Array.from({ length: depth - 1 }).reduce((inner) => ['and', inner], ['perm', '/', ['Sys.Audit']]);
    const endless = ['or'];
    endless.push(endless);
    const checks = [...[16, 17, 200_000].map(nested), endless];
    return Promise.all(
      checks.map((check) => attempt(() => new Engine(proxmox).authorize('root@pam', { check }).allowed)),
    );
  });
  expect(results).toEqual([true, ...Array(3).fill(refused('nested more than 16 deep'))]);
});

test('groups and links nest to any depth', () => {
  const results = capped({ heap: 128 }, ({ Engine, defineModel }) => {
    const steps = Array.from({ length: 50_000 }, (_, index) => index);
    const model = defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance: 'cumulative' });
    const engine = new Engine(model, {
      users: [{ id: 'joe' }, { id: 'ann' }],
      groups: steps.map((n) => ({ id: `g${n}`, members: [n === 0 ? 'joe' : `@g${n - 1}`] })),
      links: steps.map((n) => ({ path: `/o${n}`, parent: `/o${n + 1}` })),
      entries: [{ path: '/o50000', subject: '@g49999', role: 'Reader' }],
    });
    return [engine.can('joe', '/o0', 'Read'), engine.can('ann', '/o0', 'Read')];
  });
  expect(results).toEqual([true, false]);
});

test('a file has 256 MiB', () => {
  const results = capped({ heap: 400 }, async ({ parseUserCfg, attempt }) => {
    const users = (size) => {
      const bytes = Buffer.alloc(size, ' ');
      bytes.write('\nuser:joe@pve:1:0:', size - 18);
      return attempt(() => parseUserCfg(bytes).config.users.length);
    };
    return [await users(2 ** 28), await users(2 ** 28 + 1)];
  });
  expect(results).toEqual([2, refused('larger than 256 MiB')]);
});

test('a user.cfg has 5,000,000 entries', () => {
  const results = capped({ heap: 512 }, async ({ parseUserCfg, attempt }) => {
    const line = (subjects, roles) => `acl:1:/:${'root@pam,'.repeat(subjects)}:${'NoAccess,'.repeat(roles)}:\n`;
    const count = (text) => attempt(() => parseUserCfg(text).config.entries.length);
    return [await count(line(5000, 1000)), await count(line(1, 1) + line(5000, 1000)), await count(line(1e5, 1e5))];
  });
  expect(results).toEqual([5e6, refused('line 2: more than 5,000,000 entries'), refused('line 1: more than')]);
});

test('a user.cfg has 1,000,000 warnings', () => {
  const results = capped({ heap: 256 }, async ({ parseUserCfg, attempt }) => {
    const count = (lines) => attempt(() => parseUserCfg('#\n'.repeat(lines)).warnings.length);
    return [await count(1e6), await count(1e6 + 1), await count(5e7)];
  });
  expect(results).toEqual([1e6, ...Array(2).fill(refused('more than 1,000,000 warnings, such as "line dropped'))]);
});

test('a kernel that runs out of memory refuses the batch, and goes on as it was', () => {
  const results = capped({ heap: 256, wasm: 8 }, async ({ Engine, proxmox, attempt }) => {
    const engine = new Engine(proxmox, { users: [{ id: 'joe@pve' }] });
    const grants = (from, length) =>
      Array.from({ length }, (_, n) => ({
        op: 'grant',
        path: `/vms/${from + n}`,
        subject: 'joe@pve',
        role: 'PVEAuditor',
      }));
    engine.apply(grants(100, 10_000));
    const error = await attempt(() => engine.apply(grants(20_000, 500_000)));
    engine.apply(grants(15_000, 1));
    const held = [100, 10_099, 15_000, 20_000].map((id) => engine.can('joe@pve', `/vms/${id}`, 'VM.Audit'));
    return [error, held, engine.toConfig().entries.length];
  });
  expect(results).toEqual([refused("does not fit in the kernel's memory"), [true, true, true, false], 10_001]);
});

test('a password has 8 to 64 characters, a body 1 MiB, and a batch 10,000 evaluations', () => {
  const results = capped({ heap: 96 }, async ({ load }) => {
    const store = await (await load('permtree/store')).openStore(':memory:');
    const app = await (await load('permtree/server')).buildServer({ store, authenticate: () => 'root@pam' });
    const headers = { 'content-type': 'application/json' };
    const post = async (url, payload) => (await app.inject({ method: 'POST', url, headers, payload })).statusCode;
    const asked = {
      subject: { type: 'user', id: 'root@pam' },
      action: { name: 'VM.Audit' },
      resource: { type: 'vms', id: '100' },
    };
    const statuses = { passwords: [], bodies: [], batches: [] };
    for (const length of [7, 8, 64, 65, 1e6]) {
      statuses.passwords.push(
        await post('/api2/json/access/users', { userid: `u${length}@pve`, password: 'x'.repeat(length) }),
      );
    }
    for (const size of [2 ** 20, 2 ** 20 + 1, 2 ** 24]) {
      statuses.bodies.push(await post('/access/v1/evaluation', JSON.stringify(asked).padEnd(size)));
    }
    for (const length of [10_000, 10_001, 300_000]) {
      statuses.batches.push(await post('/access/v1/evaluations', { ...asked, evaluations: Array(length).fill({}) }));
    }
    await app.close();
    await store.close();
    return statuses;
  });
  expect(results).toEqual({ passwords: [400, 200, 200, 400, 400], bodies: [200, 413, 413], batches: [200, 400, 400] });
});

test('a command line has 10,000 words', () => {
  const start = ['--config', 'examples/user.cfg', 'check', 'joe@pve', '/vms/100'];
  const results = [10_000, 10_001, 50_000].map((words) => {
    const args = [
      '--max-old-space-size=64',
      'dist/cli/main.cjs',
      ...start,
      ...Array(words - start.length).fill('VM.Audit'),
    ];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 2 ** 24 });
    return [status, stderr];
  });
  expect(results).toEqual([[0, ''], ...Array(2).fill([2, 'error: a command has at most 10000 words\n'])]);
});

test('a batch that fills memory with the table of one node, or of names, is undone too', () => {
  const results = capped({ heap: 256, wasm: 1.25 }, async ({ Engine, proxmox, attempt }) => {
    const batch = [{ op: 'grant', path: '/storage', subject: 'eve@pve', role: 'PVEAuditor' }];
    for (let n = 0; n < 30_000; n++) {
      batch.push(
        { op: 'addUser', id: `u${n}@pve` },
        { op: 'grant', path: '/vms', subject: `u${n}@pve`, role: 'PVEAuditor' },
      );
    }
    const results = [];
    // Where memory runs out depends on each engine's hash seed.
    for (let round = 0; round < 5; round++) {
      const engine = new Engine(proxmox, { users: [{ id: 'eve@pve' }] });
      const error = await attempt(() => engine.apply(batch));
      engine.apply([{ op: 'updateUser', id: 'eve@pve', comment: 'x' }]);
      results.push([error, engine.can('eve@pve', '/storage', 'Datastore.Audit'), engine.toConfig().entries.length]);
    }
    return results;
  });
  expect(results).toEqual(Array(5).fill([refused("does not fit in the kernel's memory"), false, 0]));
});
