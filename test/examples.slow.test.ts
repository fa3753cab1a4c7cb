import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { buildApp } from '../examples/tenants/app.js';
import { pathOf } from '../examples/tenants/model.js';
import { tempFolder } from './support/stores.js';

test('in the VM API, the monitoring token can read but not start a VM', async () => {
  const server = spawn(process.execPath, ['--import', 'tsx', 'examples/vm-api.ts'], {
    env: { ...process.env, PORT: '0' },
  });
  onTestFinished(() => server.kill());
  const origin = `${await once(server.stdout, 'data')}`.trim();
  const call = (who, method, url) =>
    fetch(origin + url, { method, headers: { authorization: `Bearer ${who}-secret` } });

  expect((await call('monitoring', 'POST', '/vms/100/start')).status).toBe(403);
  expect((await call('joe', 'POST', '/vms/200/start')).status).toBe(200);
  expect((await call('joe', 'POST', '/vms/999/start')).status).toBe(404);
  expect((await (await call('monitoring', 'GET', '/vms')).json()).map(({ status }) => status)).toEqual([
    'stopped',
    'stopped',
    'running',
  ]);
  expect(await (await call('dev', 'GET', '/vms')).json()).toEqual([{ vmid: 100, status: 'stopped' }]);
  expect((await call('nobody', 'GET', '/vms')).status).toBe(401);
});

describe('the tenants example', () => {
  const MUELLER = 'Müller & Co';
  const [ann, bob, eve] = [['ann'], ['bob', 'staff'], ['eve']];
  const grant = (ids, subject, role) => ({ op: 'grant', path: pathOf(ids), subject, role });
  const urlOf = ({ org, folder, doc }) =>
    `/orgs/${encodeURIComponent(org)}/folders/${folder}${doc ? `/docs/${doc}` : ''}`;
  const inAnHour = () => Math.floor(Date.now() / 1000) + 3600;

  /** A caller is a user followed by their groups, or a whole `authorization` header. */
  async function started(directory) {
    const { app, items, store } = await buildApp(directory, randomUUID());
    onTestFinished(() => app.close());
    const bearer = (claims) => `Bearer ${app.jwt.sign(claims, { expiresIn: '1d' })}`;
    const call = (who, method, url, payload) => {
      const authorization = Array.isArray(who) ? bearer({ sub: who[0], groups: who.slice(1) }) : who;
      return app.inject({ method, url, payload, headers: { authorization } });
    };
    const status = async (...request) => (await call(...request)).statusCode;
    const titles = async (who) =>
      (await call(who, 'GET', '/docs'))
        .json()
        .items.map(({ title }) => title)
        .sort();
    return { app, items, store, directory, bearer, call, status, titles };
  }

  /** Ann owns both organisations, and staff edit in both, except in the payroll. */
  async function tenants() {
    const api = await started(tempFolder());
    const [handbook, payroll] = [0, 1].map(() => ({ org: 'acme', folder: randomUUID() }));
    await api.store.commit([
      { op: 'addUser', id: 'ann' },
      { op: 'addUser', id: 'eve' },
      { op: 'addGroup', id: 'staff' },
      ...['acme', MUELLER].flatMap((org) => [grant({ org }, 'ann', 'Owner'), grant({ org }, '@staff', 'Editor')]),
      grant(payroll, '@staff', 'NoAccess'),
    ]);
    for (const ids of [{ org: 'acme' }, { org: MUELLER }, handbook, payroll]) api.items.add(ids, 'a title');
    const welcome = api.items.add({ ...handbook, doc: randomUUID() }, 'Welcome');
    const salaries = api.items.add({ ...payroll, doc: randomUUID() }, 'Salaries');
    return { ...api, handbook, payroll, welcome, salaries };
  }

  test.skipIf(spawnSync('curl', ['--version']).error)('the commands that it prints do what it says', async () => {
    const server = spawn(process.execPath, ['--import', 'tsx', 'examples/tenants/main.ts'], {
      env: { ...process.env, PORT: '0' },
    });
    onTestFinished(() => server.kill());
    const input = `${await once(server.stdout, 'data')}`;
    expect(input).toMatch(/^API=http:\/\/127\.0\.0\.1:\d+$/m);
    const replies = execFileSync('sh', { input, encoding: 'utf8', env: { ...process.env, no_proxy: '*' } });
    const gist = (reply) => [reply.slice(-3), ...(reply.match(/Salaries|Welcome|"docs":\d+/g) ?? []).sort()].join(' ');
    expect(replies.trimEnd().split('\n').map(gist)).toEqual([
      '200 Salaries Welcome',
      '200 Welcome',
      '204',
      '204',
      '200 Salaries',
      '204',
      '200 Welcome',
      '204',
      '200 "docs":1',
      '403',
    ]);
  });

  test('of 1,000 documents, full pages list the 900 that are allowed', async () => {
    const { items, store, call, handbook, payroll, welcome } = await tenants();
    const add = (folder, length) =>
      Array.from({ length }, () => items.add({ ...folder, doc: randomUUID() }, 'a title'));
    const [open, denied] = [add(handbook, 899), add(handbook, 50), add(payroll, 49)];
    await store.commit(denied.map((doc) => grant(doc, '@staff', 'NoAccess')));

    async function pagesOf(who, after = '') {
      const { items: page, next } = (await call(who, 'GET', `/docs?limit=200&after=${after}`)).json();
      return [page.map(({ path }) => path), ...(next ? await pagesOf(who, next) : [])];
    }
    const pages = await pagesOf(bob);
    expect(pages.map(({ length }) => length)).toEqual([200, 200, 200, 200, 100]);
    expect(pages.flat()).toEqual([welcome, ...open].map(({ path }) => path).sort());
    expect((await pagesOf(ann)).flat()).toHaveLength(1000);
    expect(await pagesOf(eve)).toEqual([[]]);
  });

  test('a UUID in upper case names the same document, and meets the same NoAccess', async () => {
    const { call, status, salaries } = await tenants();
    const url = urlOf({ org: 'acme', folder: salaries.folder.toUpperCase(), doc: salaries.doc.toUpperCase() });
    expect((await call(ann, 'GET', url)).json()).toEqual(salaries);
    expect(await status(bob, 'GET', url)).toBe(403);
  });

  test('what is made through a UUID in upper case is listed', async () => {
    const { status, titles, handbook } = await tenants();
    const url = urlOf({ org: 'acme', folder: handbook.folder.toUpperCase() });
    expect(await status(bob, 'POST', `${url}/docs`, { title: 'Holidays' })).toBe(201);
    expect(await titles(bob)).toEqual(['Holidays', 'Welcome']);
  });

  test('a document is not found through a folder that it is not in', async () => {
    const { status, handbook, salaries } = await tenants();
    const url = urlOf({ ...handbook, doc: salaries.doc });
    expect(await status(bob, 'GET', url)).toBe(404);
    expect(await status(bob, 'PUT', url, { title: 'Mine' })).toBe(404);
  });

  test("concurrent requests of one user are each decided by their own JWT's groups", async () => {
    const { status, titles, store, welcome } = await tenants();
    const { revision } = store;
    const callers = Array.from({ length: 100 }, (_, at) => (at % 2 ? ['eve', 'staff'] : ['eve']));
    const answers = await Promise.all(
      callers.map((who) => Promise.all([status(who, 'GET', urlOf(welcome)), titles(who)])),
    );
    expect(answers).toEqual(callers.map((who) => (who.includes('staff') ? [200, ['Welcome']] : [403, []])));
    expect(store.revision).toBe(revision);
  });

  test('a JWT needs our key, an expiry, its groups, and the name of a user', async () => {
    const { app, store, bearer, status } = await tenants();
    await store.createToken('ann!monitoring');
    const claims = { sub: 'ann', groups: [] };
    const headers = [
      bearer(claims),
      (await started(tempFolder())).bearer(claims),
      `Bearer ${app.jwt.sign(claims)}`,
      `Bearer ${app.jwt.sign({ ...claims, exp: 1 })}`,
      bearer({ sub: 'ann' }),
      bearer({ ...claims, sub: 'ann!monitoring' }),
      bearer({ ...claims, sub: '@staff' }),
    ];
    const statuses = await Promise.all(headers.map((header) => status(header, 'GET', '/docs')));
    expect(statuses).toEqual([200, 401, 401, 401, 401, 401, 401]);
  });

  test('a moved folder keeps its NoAccess', async () => {
    const { status, titles, payroll, salaries } = await tenants();
    expect(await status(ann, 'POST', `${urlOf(payroll)}/move`, { to: MUELLER })).toBe(204);
    const url = urlOf({ ...salaries, org: MUELLER });
    expect(await status(ann, 'GET', url)).toBe(200);
    expect(await status(bob, 'GET', url)).toBe(403);
    expect(await status(bob, 'GET', urlOf(salaries))).toBe(404);
    expect(await titles(bob)).toEqual(['Welcome']);
  });

  test('a move takes share at both ends', async () => {
    const { store, status, handbook, payroll } = await tenants();
    await store.commit([grant(handbook, 'eve', 'Owner')]);
    expect(await status(eve, 'POST', `${urlOf(handbook)}/move`, { to: MUELLER })).toBe(403);
    await store.commit([grant({ org: MUELLER }, 'eve', 'Owner')]);
    expect(await status(eve, 'POST', `${urlOf(payroll)}/move`, { to: MUELLER })).toBe(403);
    expect(await status(eve, 'POST', `${urlOf(handbook)}/move`, { to: MUELLER })).toBe(204);
  });

  test.each([
    ['before', 'acme'],
    ['after', MUELLER],
  ])('a move that stops %s its commit shows the folder to nobody, until a restart settles it', async (when, org) => {
    const { app, store, directory, call, titles, payroll, salaries } = await tenants();
    const commit = store.commit.bind(store);
    await new Promise((stop) => {
      vi.spyOn(store, 'commit').mockImplementation(async (...args) => {
        if (when === 'after') await commit(...args);
        stop();
        await new Promise(() => {});
      });
      call(ann, 'POST', `${urlOf(payroll)}/move`, { to: MUELLER });
    });
    expect([await titles(ann), await titles(bob)]).toEqual([['Welcome'], ['Welcome']]);
    await app.close();

    const restarted = await started(directory);
    expect(await restarted.status(ann, 'GET', urlOf({ ...salaries, org }))).toBe(200);
    expect(await restarted.titles(bob)).toEqual(['Welcome']);
  });

  test('a folder cannot move while a document in it is being deleted', async () => {
    const { store, call, status, payroll, salaries } = await tenants();
    await new Promise((stop) => {
      vi.spyOn(store, 'commit').mockImplementationOnce(() => new Promise(() => stop()));
      call(ann, 'DELETE', urlOf(salaries));
    });
    expect(await status(ann, 'POST', `${urlOf(payroll)}/move`, { to: MUELLER })).toBe(409);
  });

  test('deleting a folder takes its documents and its entries', async () => {
    const { store, status, titles, payroll } = await tenants();
    expect(await status(ann, 'DELETE', urlOf(payroll))).toBe(204);
    expect(await titles(ann)).toEqual(['Welcome']);
    expect(store.engine.entries({ under: pathOf(payroll) })).toEqual([]);
  });

  test('an owner who is kept out of one document cannot reach it through its folder', async () => {
    const { store, call, status, titles, handbook, welcome } = await tenants();
    await store.commit([grant(handbook, 'eve', 'Owner'), grant(welcome, 'eve', 'NoAccess')]);
    const shares = `${urlOf(handbook)}/shares`;
    expect((await call(eve, 'GET', shares)).json().map(({ role }) => role)).toEqual(['Owner']);
    expect(await status(eve, 'PUT', shares, { subject: '*', role: 'Viewer' })).toBe(403);
    expect(await status(eve, 'DELETE', urlOf(handbook))).toBe(403);
    expect(await titles(ann)).toEqual(['Salaries', 'Welcome']);
  });

  test('a share is listed and works until it expires', async () => {
    const { call, status, titles, salaries } = await tenants();
    const [shares, share] = [`${urlOf(salaries)}/shares`, { subject: 'eve', role: 'Viewer', expires: inAnHour() }];
    expect(await status(ann, 'PUT', shares, share)).toBe(204);
    expect((await call(ann, 'GET', shares)).json()).toEqual([{ ...share, path: salaries.path, propagate: true }]);
    expect(await titles(eve)).toEqual(['Salaries']);
    expect(await status(eve, 'PUT', urlOf(salaries), { title: 'Mine' })).toBe(403);

    vi.useFakeTimers({ toFake: ['Date'], now: share.expires * 1000 });
    onTestFinished(() => vi.useRealTimers());
    expect(await titles(eve)).toEqual([]);
    expect(await status(eve, 'GET', urlOf(salaries))).toBe(403);
    expect((await call(ann, 'GET', shares)).json()).toEqual([]);
  });

  test('a user can be shared with once they have registered, and a share can be removed', async () => {
    const { status, titles, payroll } = await tenants();
    const [shares, share] = [`${urlOf(payroll)}/shares`, { subject: 'zoe', role: 'Viewer' }];
    expect(await status(ann, 'PUT', shares, share)).toBe(400);
    expect([await status(['zoe'], 'PUT', '/me'), await status(['zoe'], 'PUT', '/me')]).toEqual([204, 204]);
    expect(await status(ann, 'PUT', shares, share)).toBe(204);
    expect(await titles(['zoe'])).toEqual(['Salaries']);
    expect(await status(ann, 'DELETE', `${shares}?subject=zoe&role=Viewer`)).toBe(204);
    expect(await titles(['zoe'])).toEqual([]);
  });

  test("a share cannot outlast its giver's own", async () => {
    const { store, status, payroll } = await tenants();
    const [shares, expires] = [`${urlOf(payroll)}/shares`, inAnHour()];
    await store.commit([{ ...grant(payroll, 'eve', 'Owner'), expires }]);
    expect(await status(eve, 'PUT', shares, { subject: '@staff', role: 'Viewer', expires })).toBe(204);
    expect(await status(eve, 'PUT', shares, { subject: 'eve', role: 'Owner' })).toBe(403);
  });

  test('a bad share changes nothing', async () => {
    const { store, status, payroll } = await tenants();
    const { revision } = store;
    const [shares, share] = [`${urlOf(payroll)}/shares`, { subject: 'eve', role: 'Viewer' }];
    expect(await status(ann, 'PUT', shares, { ...share, expires: Date.now() })).toBe(400);
    expect(await status(ann, 'PUT', shares, { ...share, expiry: inAnHour() })).toBe(400);
    expect(await status(ann, 'PUT', shares, { ...share, path: '/' })).toBe(400);
    expect(await status(ann, 'PUT', `${urlOf({ org: 'acme', folder: randomUUID() })}/shares`, share)).toBe(404);
    expect(store.revision).toBe(revision);
  });

  test('a monitoring token counts documents, and does nothing else, until it is removed', async () => {
    const { call, status, welcome } = await tenants();
    const { id, secret } = (await call(ann, 'POST', '/tokens', { name: 'monitoring' })).json();
    const token = `Basic ${btoa(`${id}:${secret}`)}`;
    expect(await status(token, 'GET', '/orgs/acme/usage')).toBe(403);
    await call(ann, 'PUT', '/orgs/acme/shares', { subject: id, role: 'Monitor' });
    expect((await call(token, 'GET', '/orgs/acme/usage')).json()).toEqual({ docs: 2 });

    await call(ann, 'PUT', '/orgs/acme/shares', { subject: id, role: 'Viewer' });
    expect(await status(token, 'GET', '/docs')).toBe(403);
    expect(await status(token, 'GET', urlOf(welcome))).toBe(403);
    expect(await status(token, 'POST', '/tokens', { name: 'another' })).toBe(403);
    expect(await status(`Basic ${btoa(`${id}:${randomUUID()}`)}`, 'GET', '/orgs/acme/usage')).toBe(401);
    expect(await status(ann, 'DELETE', '/tokens/monitoring')).toBe(204);
    expect(await status(token, 'GET', '/orgs/acme/usage')).toBe(401);
  });

  test("OpenAPI shows each route's permission", async () => {
    const { app } = await tenants();
    const { paths } = (await app.inject('/openapi.json')).json();
    expect(paths['/orgs/{org}/usage'].get['x-permissions']).toEqual({
      check: ['perm', '/orgs/{org}', ['monitor']],
      allowtoken: true,
    });
    for (const { method, path, permissions } of app.permtree.toSpec().endpoints) {
      expect(paths[path][method.toLowerCase()]['x-permissions'], `${method} ${path}`).toEqual(permissions);
    }
  });
});
