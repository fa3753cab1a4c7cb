import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../../support/stores.js';
import { APP, DEFINITION, entry, question, tenants } from './tenants.js';

/** The new privilege comes first, so that every other changes its place in the catalog. */
const NEWER = {
  ...DEFINITION,
  privileges: ['approve', ...DEFINITION.privileges],
  roles: { ...DEFINITION.roles, Approver: ['approve'] },
  superusers: ['root', 'bob'],
  paths: [...DEFINITION.paths, '/invoices/{number}'],
};

/** Resolves to the revision at which another process has upgraded the store, and made `changes`. */
async function upgrade(location, changes = []) {
  const script = `
    import { defineModel } from 'permtree';
    import { openStore } from 'permtree/store';
    const [location, definition, changes] = JSON.parse(process.argv[1]);
    const store = await openStore(location, { model: defineModel(definition), upgrade: true });
    await store.commit(changes);
    console.log(store.revision);
    await store.close();`;
  const args = ['--input-type=module', '--eval', script, JSON.stringify([location, NEWER, changes])];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  return { 'permtree-min-revision': stdout.trim() };
}

onEachDatabase(({ place }) => {
  test('a running server goes on answering after an upgrade, and knows what it adds', async () => {
    const location = await place();
    const { ask, call } = await tenants([entry('/tickets/1', 'ann', 'Viewer')], {}, location);
    const [old, added] = [question('ann', 'read', 'tickets', '1'), question('ann', 'approve', 'invoices', '2030/1')];
    expect((await ask('search/resource', added)).context.error.status).toBe(404);

    const current = await upgrade(location, [{ op: 'grant', ...entry('/invoices/2030~2F1', 'ann', 'Approver') }]);
    const evaluations = [old, question('ann', 'write', 'tickets', '1'), added];
    expect(await ask('evaluations', { evaluations }, { ...APP, ...current })).toEqual({
      evaluations: [true, false, true].map((decision) => ({ decision })),
    });
    expect((await ask('search/resource', added)).results).toEqual([added.resource]);
    expect((await ask('search/action', added)).results).toEqual([added.action]);
    expect((await call('GET /readyz')).status).toBe(200);
    expect((await call('GET /inspector/config', APP)).body.model.paths).toEqual(NEWER.paths);
  });

  test('a superuser whom an upgrade adds may ask about others', async () => {
    const location = await place();
    const { call } = await tenants([], { audit: undefined, authenticate: () => 'bob' }, location);
    const statusWith = async (headers) =>
      (await call('POST /access/v1/evaluation', headers, question('ann', 'read', 'tickets', '1'))).status;
    expect([await statusWith({}), await statusWith(await upgrade(location))]).toEqual([403, 200]);
  });
});
