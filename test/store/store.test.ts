import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { stateOf } from '../../src/core/engine.js';
import { defineModel, Engine, proxmox, proxmox8 } from '../../src/index.js';
import { openStore } from '../../src/store.js';
import { findModel, modelNames } from '../../src/system-api/registry.js';
import '../../src/systems/all.js';
import { accepts, batches, grid, MODELS, SEED } from '../properties/worlds.js';
import { failure } from '../support/engines.js';
import { onEachDatabase, opened, rejection } from '../support/stores.js';

const JOE = { op: 'addUser', id: 'joe@pve' };
const AUDIT = { path: '/vms', subject: 'joe@pve', role: 'PVEAuditor' };
const joeAudits = ({ engine }) => engine.can('joe@pve', '/vms/100', 'VM.Audit');
const wiki = (...privileges) => defineModel({ name: 'wiki', privileges, inheritance: 'cumulative' });

onEachDatabase(({ place, sql }) => {
  test('a commit is visible when it returns, and is there after reopening', async () => {
    const location = await place();
    const store = await opened(location);
    expect([store.revision, store.stale, store.engine.model]).toEqual([0, false, proxmox]);
    expect(await store.commit([JOE, { op: 'grant', ...AUDIT }])).toBe(1);
    expect(joeAudits(store)).toBe(true);
    await store.close();
    expect(store.stale).toBe(true);
    expect(await rejection(store.commit([JOE]))).toBe('store-unavailable: the store is closed');
    expect(joeAudits(await opened(location))).toBe(true);
  });

  test('the log says who changed what and when', async () => {
    const store = await opened(await place());
    const before = new Date().toISOString();
    const odd = { ...JOE, comment: "'); DROP TABLE permtree_log; -- \0 \ud800 $1 管\n" };
    await store.commit([odd], { actor: 'ann@pve' });
    await store.commit([{ op: 'grant', ...AUDIT }]);
    const [first, second] = await store.log();
    expect(first).toEqual({ revision: 1, time: expect.any(String), actor: 'ann@pve', changes: [odd] });
    expect([before <= first.time, first.time <= second.time]).toEqual([true, true]);
    expect(await store.log({ after: 1 })).toEqual([second]);
    expect(await store.log({ limit: 1 })).toEqual([first]);
    expect(await store.log({ after: 9 })).toEqual([]);
  });

  test("the log's changes rebuild the config, but for second-factor keys", async () => {
    const store = await opened(await place());
    await store.commit([{ ...JOE, keys: 'JBSWY3DPEHPK3PXP' }]);
    await store.commit([{ op: 'grant', ...AUDIT }]);
    const copy = new Engine(proxmox);
    for (const { changes } of await store.log()) copy.apply(changes);
    expect(JSON.stringify(copy.toConfig())).toBe(
      JSON.stringify(store.engine.toConfig()).replace('JBSWY3DPEHPK3PXP', '(hidden)'),
    );
  });

  test('an invalid commit changes neither disk nor memory, and an empty one makes no revision', async () => {
    const location = await place();
    const store = await opened(location);
    expect(await rejection(store.commit([JOE, { op: 'grant', ...AUDIT, role: 'PVEAuditer' }]))).toBe(
      "unknown-role: changes[1]: unknown role 'PVEAuditer'; did you mean 'PVEAuditor'?",
    );
    expect(await store.commit([])).toBe(0);
    for (const each of [store, await opened(location)]) {
      expect([each.revision, each.engine.toConfig()]).toEqual([0, new Engine(proxmox).toConfig()]);
    }
  });

  test('a write that the database refuses changes neither disk nor memory', async () => {
    const location = await place();
    const store = await opened(location);
    await sql(location, "INSERT INTO permtree_log VALUES (1, 'in the way', '')");
    expect(await rejection(store.commit([JOE, { op: 'grant', ...AUDIT }]))).toMatch(/^corrupt-store/);
    expect([store.revision, joeAudits(store)]).toEqual([0, false]);
    await sql(location, 'DELETE FROM permtree_log WHERE revision = 1');
    expect(await store.commit([JOE])).toBe(1);
  });

  test.each([
    ['a function', { op: 'grant', ...AUDIT, propagate: () => false }],
    ['a Map', { op: 'addPolicy', id: 'p', effect: 'allow', conditions: new Map([['mfa', true]]) }],
    ['NaN', { ...JOE, expires: Number.NaN }],
  ])('%s in a change is refused, not quietly converted', async (_, change) => {
    const store = await opened(await place());
    expect(await rejection(store.commit([change]))).toMatch(/^invalid-change: a change is plain JSON data/);
  });

  test('commits that are not awaited keep their order, and close waits for them', async () => {
    const location = await place();
    const store = await opened(location);
    const changes = [{ ...JOE }];
    const commits = [store.commit(changes), store.commit([{ op: 'grant', ...AUDIT }])];
    changes[0].id = 'changed@pve';
    await store.close();
    expect(await Promise.all(commits)).toEqual([1, 2]);
    expect(joeAudits(await opened(location))).toBe(true);
  });

  test('a commit is validated against the latest revision', async () => {
    const location = await place();
    const stores = await Promise.all([opened(location), opened(location), opened(location)]);
    const outcomes = await Promise.all(stores.map((store) => rejection(store.commit([JOE]))));
    expect(outcomes.filter((outcome) => outcome.startsWith('already-exists'))).toHaveLength(2);
  });

  test('a planned commit reads the latest revision, so no update is lost', async () => {
    const location = await place();
    const stores = [await opened(location), await opened(location)];
    const countOf = (engine) => Number(engine.toConfig().users[0].comment ?? 0);
    const increment = (engine) => [{ op: 'updateUser', id: 'root@pam', comment: `${countOf(engine) + 1}` }];
    await Promise.all(Array.from({ length: 30 }, (_, at) => stores[at % 2].commit(increment)));
    expect(countOf((await opened(location)).engine)).toBe(30);
  });

  test("a store's engine cannot be changed behind its back", async () => {
    const { engine } = await opened(await place());
    expect(failure(() => engine.apply([JOE]))).toMatch(/^conflict: .* store\.commit/);
  });

  test('a store follows by itself, and applies only the new changes', async () => {
    const location = await place();
    const [writer, follower] = [await opened(location), await opened(location)];
    const state = stateOf(follower.engine);
    await writer.commit([JOE, { op: 'grant', ...AUDIT }]);
    await vi.waitUntil(() => joeAudits(follower), 10_000);
    await follower.waitFor(await writer.commit([{ op: 'revoke', ...AUDIT }]));
    expect(joeAudits(follower)).toBe(false);
    expect(stateOf(follower.engine)).toBe(state);
    expect(await rejection(follower.waitFor(3, { timeout: 30 }))).toBe(
      'stale: the store is at revision 2, and did not reach 3 in 30 ms',
    );
  });

  test('an engine or a compiled check that a program holds on to follows a replacement', async () => {
    const location = await place();
    const [writer, follower] = [await opened(location), await opened(location)];
    await follower.waitFor(await writer.commit([JOE, { op: 'grant', ...AUDIT, role: 'PVEVMUser' }]));
    const { engine } = follower;
    const mayStart = engine.compile({ check: ['perm', '/vms/100', ['VM.PowerMgmt']] });
    expect(mayStart('joe@pve').allowed).toBe(true);

    const config = { users: [{ id: 'joe@pve' }], entries: [AUDIT] };
    await follower.waitFor(await writer.replace({ model: proxmox8, config }));
    expect([engine.model, joeAudits({ engine }), mayStart('joe@pve').allowed]).toEqual([proxmox8, true, false]);
    expect((await follower.log()).at(-1).replaced).toMatchObject({ model: 'proxmox8', counts: { entries: 1 } });
  });

  test('a store that cannot confirm that it is current says so, and recovers', async () => {
    const location = await place();
    const errors = [];
    const store = await opened(location, { maxStaleness: 200, onError: (error) => errors.push(error.code) });
    await sql(location, 'UPDATE permtree_store SET format = 99');
    await vi.waitUntil(() => store.stale && errors.length > 0, 10_000);
    expect(errors).toEqual(['newer-store']);
    expect(await rejection(store.commit([JOE]))).toMatch(/^newer-store/);
    await sql(location, 'UPDATE permtree_store SET format = 1');
    await vi.waitUntil(() => !store.stale, 10_000);
  });

  test.each(modelNames().map(findModel))('it remembers the model $name', async (model) => {
    const location = await place();
    await opened(location, { model });
    expect((await opened(location)).engine.model).toBe(model);
  });

  test('a model of your own is stored, is not mistaken for another, and can be changed', async () => {
    const location = await place();
    await (await opened(location, { model: wiki('Read', 'Write') })).commit([{ op: 'addUser', id: 'ann' }]);
    const reordered = wiki('Write', 'Read');
    expect((await opened(location, { model: reordered })).engine.model).toBe(reordered);
    expect(await rejection(openStore(location, { model: proxmox }))).toMatch(/has the model 'wiki', not 'proxmox'$/);

    const model = wiki('Read', 'Write', 'Share');
    expect(await rejection(openStore(location, { model }))).toMatch(/^conflict: .* another definition/);
    await (await opened(location)).replace((engine) => ({ model, config: engine.toConfig() }));
    expect((await opened(location, { model })).engine.toConfig().users).toMatchObject([{ id: 'ann' }]);
  });

  test('a long log is folded into the snapshot as it is written, and is kept', async () => {
    const location = await place();
    const writer = await opened(location);
    const snapshotRevision = async () =>
      Number((await sql(location, 'SELECT * FROM permtree_store'))[0].snapshot_revision);
    await writer.commit(Array.from({ length: 12_000 }, (_, at) => ({ op: 'addUser', id: `u${at}@pve` })));
    await writer.commit([JOE]);
    expect(await snapshotRevision()).toBe(1);
    const store = await opened(location);
    expect(store.engine.toConfig()).toEqual(writer.engine.toConfig());
    expect((await store.log()).map(({ changes }) => changes.length)).toEqual([12_000, 1]);
  });

  test.each(MODELS)('after any history, writer, follower and reader equal a plain engine ($name)', async (model) => {
    for (const history of fc.sample(batches(model), { ...SEED, numRuns: 3 })) {
      const location = await place();
      const engine = new Engine(model);
      const [writer, follower] = [await opened(location, { model }), await opened(location)];
      for (const batch of history) {
        const committed = (await rejection(writer.commit(batch))) === 'nothing was thrown';
        expect(committed).toBe(accepts(engine, batch));
      }
      await follower.waitFor(writer.revision);
      const picture = (each) => [each.toConfig(), grid((subject, path) => each.permissions(subject, path))];
      for (const store of [writer, follower, await opened(location)])
        expect(picture(store.engine)).toEqual(picture(engine));
    }
  });
});
