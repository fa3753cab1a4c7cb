import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { childrenIn } from '../../../src/core/scope/index.js';
import { defineModel } from '../../../src/index.js';
import { opened, sqlite } from '../../support/stores.js';
import { configOf, DEFINITION, grant, model, UUID } from '../../support/tenants.js';
import { guardedApp, needs, ran } from './apps.js';

const STAFF = { id: 'zoe', groups: ['staff'] };

async function application() {
  const location = await sqlite.place();
  const store = await opened(location, { model });
  await store.replace({ model, config: configOf(['@staff Sharer /orgs/a', `@staff NoAccess /orgs/a/docs/${UUID}`]) });
  const authenticate = ({ headers }) => JSON.parse(headers.from);
  const app = await guardedApp({ engine: undefined, store, authenticate });
  app.get('/orgs/:org', needs({ check: ['perm', '/orgs/{org}', ['read']] }), ran);
  app.get('/orgs/:org/docs/:doc', needs({ check: ['perm', '/orgs/{org}/docs/{doc}', ['read']] }), ran);
  app.put('/orgs/:org', needs({ check: ['perm', '/orgs/{org}', ['write']] }), ran);
  app.get('/orgs', needs({ user: 'all' }), async ({ caller }) => {
    await setImmediate();
    return childrenIn(caller.scope('read'), '/orgs');
  });
  app.post('/shares/:role', needs({ user: 'all' }), ({ caller, params }) =>
    store.commit([grant(`bob ${params.role} /orgs/a/files`)], caller.authority),
  );
  const call = (who, line) =>
    app.inject({ method: line.split(' ')[0], url: line.split(' ')[1], headers: { from: JSON.stringify(who) } });
  const statuses = (who, ...lines) => Promise.all(lines.map(async (line) => (await call(who, line)).statusCode));
  return { location, store, call, statuses };
}

test('concurrent requests of one user each have their own groups', async () => {
  const { call } = await application();
  const replies = await Promise.all([STAFF, { id: 'zoe', groups: [] }, STAFF].map((who) => call(who, 'GET /orgs')));
  expect(replies.map((reply) => reply.json())).toEqual([{ only: ['a'] }, { only: [] }, { only: ['a'] }]);
});

test('no spelling of a parameter gets past a NoAccess', async () => {
  const { statuses } = await application();
  const docs = [UUID.replace('a', 'b'), UUID, UUID.toUpperCase(), `${UUID}%20`, ''].map(
    (id) => `GET /orgs/a/docs/${id}`,
  );
  expect(await statuses(STAFF, ...docs, 'GET /orgs/a%2Fdocs')).toEqual([200, 403, 403, 403, 403, 403]);
});

test('a description that is no user is a 401, and one of the wrong shape an error', async () => {
  const { statuses } = await application();
  const callers = [
    { id: '@staff' },
    { id: 'ann!ci', groups: ['staff'] },
    { groups: ['staff'] },
    { id: 'zoe', groups: 'staff' },
  ];
  expect((await Promise.all(callers.map((who) => statuses(who, 'GET /orgs/a')))).flat()).toEqual([401, 401, 401, 500]);
});

test("a commit on the caller's authority is a 403 if it goes too far, and a 400 if it is invalid", async () => {
  const { statuses } = await application();
  expect(await statuses(STAFF, 'POST /shares/Viewer', 'POST /shares/Editor', 'POST /shares/Boss')).toEqual([
    200, 403, 400,
  ]);
});

test('the guard goes on deciding when a newer process upgrades the model', async () => {
  const { location, store, statuses } = await application();
  const newer = defineModel({ ...DEFINITION, privileges: ['audit', ...DEFINITION.privileges] });
  await store.waitFor((await opened(location, { model: newer, upgrade: true })).revision);
  expect(await statuses(STAFF, 'GET /orgs/a', 'PUT /orgs/a', 'GET /orgs/b')).toEqual([200, 403, 403]);
});
