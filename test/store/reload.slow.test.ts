// A store that loads everything again pauses between slices. Here each pause lasts until the test ends it.

import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RECORDS_IN_SLICE, runToEnd } from '../../src/base/work.js';
import { proxmox } from '../../src/index.js';
import { openStore } from '../../src/store.js';
import { systemOf } from '../../src/system-api/registry.js';
import { openidcs } from '../../src/systems/openidcs/index.js';
import { opennebula } from '../../src/systems/opennebula/index.js';
import { ovirt } from '../../src/systems/ovirt/index.js';
import { vergeos } from '../../src/systems/vergeos/index.js';
import { fill, ROOT, SECRET, serverOn } from '../apps/server/servers.js';
import { opened, tempFolder } from '../support/stores.js';

const pauses = vi.hoisted(() => ({ held: false, count: 0, waiting: [] }));
vi.mock('node:timers/promises', async (original) => ({
  ...(await original()),
  setImmediate: () => {
    pauses.count++;
    return new Promise((resume) => (pauses.held ? pauses.waiting.push(resume) : setImmediate(resume)));
  },
}));

const paused = () => vi.waitUntil(() => pauses.waiting.length > 0, { timeout: 20_000, interval: 2 });
function resume({ held }) {
  pauses.held = held;
  for (const each of pauses.waiting.splice(0)) each();
}

/** Joe and his tokens are gone, and Ann has other guests. */
const LARGE = {
  users: [{ id: 'ann@pve' }],
  tokens: [{ id: 'root@pam!all', privsep: false }],
  entries: Array.from({ length: 3 * RECORDS_IN_SLICE }, (_, at) => ({
    path: `/vms/${1000 + at}`,
    subject: 'ann@pve',
    role: 'PVEAuditor',
  })),
};
const OLD = { revision: 2, joe: true, first: false, last: false, secret: true };
const NEW = { revision: 3, joe: false, first: true, last: true, secret: false };
const viewOf = ({ revision, engine, replica }) => ({
  revision,
  joe: engine.can('joe@pve', '/vms/100', 'VM.Audit'),
  first: engine.can('ann@pve', LARGE.entries[0].path, 'VM.Audit'),
  last: engine.can('ann@pve', LARGE.entries.at(-1).path, 'VM.Audit'),
  secret: replica.hashes.has('joe@pve!all'),
});

const MAX_STALENESS = 600_000;

/** A server whose store is at the first pause of loading `LARGE`. */
async function loading() {
  const location = join(tempFolder(), 'permtree.db');
  const writer = await fill(await opened(location));
  const errors = [];
  const store = await openStore(location, { maxStaleness: MAX_STALENESS, onError: (error) => errors.push(error) });
  onTestFinished(() => store.close());
  const server = await serverOn(store);
  onTestFinished(() => resume({ held: false }));
  Object.assign(pauses, { held: true, count: 0 });
  await writer.replace({ model: proxmox, config: LARGE });
  await paused();
  return { ...server, writer, errors };
}

test('between any two slices a request is answered by the old state, and the new one comes whole', async () => {
  const { store, call } = await loading();
  while (store.revision === OLD.revision) {
    expect(viewOf(store)).toEqual(OLD);
    const { status, headers } = await call('GET /api2/json/version', ROOT);
    expect([status, headers['permtree-revision']]).toEqual([200, '2']);
    resume({ held: true });
    await vi.waitUntil(() => pauses.waiting.length > 0 || store.revision !== OLD.revision, { interval: 2 });
  }
  expect(viewOf(store)).toEqual(NEW);
  expect(pauses.count).toBeGreaterThanOrEqual(3);
});

test('a load confirms nothing, so one that outlasts maxStaleness gives 503 until it ends', async () => {
  const { store, call, statusOf } = await loading();
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + MAX_STALENESS + 1);
  onTestFinished(() => clock.mockRestore());
  store.wake();
  resume({ held: true });
  await paused();
  expect(await statusOf(ROOT)).toBe(503);
  expect((await call('GET /readyz')).status).toBe(503);
  expect((await call('GET /healthz')).status).toBe(200);
  expect(await store.verifyToken('joe@pve!all', SECRET)).toBe(false);

  resume({ held: false });
  await vi.waitUntil(() => !store.stale, { timeout: 20_000 });
  expect(viewOf(store)).toEqual(NEW);
  expect(await statusOf(ROOT)).toBe(200);
});

test('a commit waits for the load without the lock, and is planned on all that came before it', async () => {
  const { store, writer } = await loading();
  const plan = vi.fn(() => [{ op: 'grant', path: '/', subject: 'bob@pve', role: 'PVEAuditor' }]);
  const committed = store.commit(plan);
  expect(await writer.commit([{ op: 'addUser', id: 'bob@pve' }])).toBe(4);
  expect(plan).not.toHaveBeenCalled();
  resume({ held: false });
  expect(await committed).toBe(5);
  await writer.waitFor(5);
  expect(store.engine.toConfig()).toEqual(writer.engine.toConfig());
});

test('an import during the load of another is followed too', async () => {
  const { store, writer } = await loading();
  const revision = await writer.replace({ model: proxmox, config: { users: [{ id: 'bob@pve' }] } });
  resume({ held: false });
  await store.waitFor(revision, { timeout: 20_000 });
  expect(store.engine.toConfig()).toEqual(writer.engine.toConfig());
});

test('close drops the load at its next pause', async () => {
  const { store, errors } = await loading();
  const closed = store.close();
  resume({ held: true });
  await closed;
  expect([pauses.count, store.stale, errors]).toEqual([1, true, []]);
  expect(viewOf(store)).toEqual(OLD);
});

test('close finishes a commit that waits for the load', async () => {
  const { store, writer } = await loading();
  const committed = store.commit([{ op: 'addUser', id: 'bob@pve' }]);
  const closed = store.close();
  resume({ held: false });
  await closed;
  await writer.waitFor(await committed);
  expect(viewOf(writer)).toEqual({ ...NEW, revision: 4 });
  expect(store.engine.toConfig()).toEqual(writer.engine.toConfig());
});

const MANY = Array.from({ length: 3 * RECORDS_IN_SLICE }, (_, at) => at + 1);
/** A user's name in the engine, and a world that has them among many records. */
const WORLDS = [
  [
    openidcs,
    'u',
    {
      hosts: ['h'],
      users: [{ name: 'u', role: 'user' }],
      vms: MANY.map((at) => ({ name: `v${at}`, host: 'h', owner: 'u' })),
    },
  ],
  [
    opennebula,
    '2',
    { users: [{ id: 2, groups: [1] }], objects: MANY.map((id) => ({ type: 'VM', id, owner: 2, group: 1 })) },
  ],
  [
    ovirt,
    'u',
    {
      users: [{ id: 'u' }],
      objects: MANY.map((at) => ({ type: 'VM', id: `v${at}`, parents: ['System'] })),
      permissions: MANY.map((at) => ({ principal: 'u', role: 'UserRole', object: `v${at}` })),
    },
  ],
  [
    vergeos,
    'u',
    {
      users: [{ name: 'u', id: 1 }],
      permissions: MANY.map((id) => ({ to: 'u', on: { type: 'vms', id }, levels: ['read'] })),
    },
  ],
].map(([model, user, world]) => ({ model, user, world }));

test.each(WORLDS)('a world of $model.name is opened in slices too, and comes whole', async ({ model, user, world }) => {
  const location = join(tempFolder(), 'permtree.db');
  const writer = await opened(location, { model });
  const store = await opened(location, { model, maxStaleness: MAX_STALENESS });
  const before = [store.revision, store.engine.toConfig()];
  const steps = [...systemOf(model).opening(world)];
  expect(Math.max(...steps)).toBeLessThan(2 * RECORDS_IN_SLICE);
  expect(steps.filter((records) => records >= RECORDS_IN_SLICE).length).toBeGreaterThanOrEqual(3);

  onTestFinished(() => resume({ held: false }));
  const additions = MANY.map((at) => ({ op: 'addToken', id: `${user}!t${at}` }));
  Object.assign(pauses, { held: true, count: 0 });
  const revision = await writer.replace({ model, config: {}, world, additions });
  const hasEnded = () => store.revision === revision;
  for (
    await paused();
    !hasEnded();
    await vi.waitUntil(() => pauses.waiting.length > 0 || hasEnded(), { interval: 2 })
  ) {
    expect([store.revision, store.engine.toConfig()]).toEqual(before);
    resume({ held: true });
  }
  // Reading the snapshot alone takes fewer.
  expect(pauses.count).toBeGreaterThanOrEqual(8);
  const { tokens, ...config } = store.engine.toConfig();
  expect({ ...config, tokens: [] }).toEqual(runToEnd(systemOf(model).opening(world)).engine.toConfig());
  expect(tokens).toHaveLength(MANY.length);
});
