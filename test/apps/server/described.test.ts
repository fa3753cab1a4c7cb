import { describe, expect, test } from 'vitest';
import { ROOT, server } from './servers.js';
import { ANN, APP, entry, question, tenants } from './tenants.js';

const ENTRIES = [
  entry('/tickets/1', '@staff', 'Editor'),
  entry('/tickets/2', 'ann', 'Viewer'),
  entry('/tickets/3', '@staff', 'Viewer'),
  entry('/tickets/3', '@contractors', 'NoAccess'),
];
const described = (id, groups, type = 'user') => ({ type, id, properties: { groups } });
const reads = (subject, ticket) => question(subject, 'read', 'tickets', ticket);

/** Single sign-on, as a proxy in front would do it. */
const authenticate = ({ headers }) => headers['x-caller'] && JSON.parse(headers['x-caller']);
const as = (id, groups) => ({ 'x-caller': JSON.stringify({ id, groups }) });

test('the type identity is a user', async () => {
  const { ask } = await tenants(ENTRIES);
  expect(await ask('evaluation', reads({ type: 'identity', id: 'ann' }, '2'))).toEqual({ decision: true });
  expect(await ask('evaluation', reads(described('new', ['staff'], 'identity'), '1'))).toEqual({ decision: true });
  expect((await ask('search/subject', reads({ type: 'identity' }, '2'))).results).toEqual([
    { type: 'identity', id: 'ann' },
    { type: 'identity', id: 'root' },
  ]);
});

describe('subject.properties.groups', () => {
  test.each([
    ['ann', ['staff'], '1', true],
    ['ann', ['staff'], '2', true],
    ['ann', [], '1', false],
    ['new@example.com', ['unknown', 'staff'], '3', true],
    ['new@example.com', ['staff', 'contractors'], '3', false],
    ['off', ['staff'], '1', false],
  ])('%s in %j on ticket %s gives %s', async (id, groups, ticket, decision) => {
    const { ask } = await tenants(ENTRIES);
    expect(await ask('evaluation', reads(described(id, groups), ticket))).toEqual({ decision });
  });

  test.each([
    [described('ann', 'contractors'), 'a list of strings'],
    [described('ann', ['staff', 7]), 'a list of strings'],
    [described('ann', { 0: 'staff' }), 'a list of strings'],
    [described('ann!own', ['staff'], 'token'), 'like a token'],
    [described('@staff', []), 'must be a user'],
    [described('*', []), 'must be a user'],
  ])('%j is denied with the cause, also in a search', async (subject, cause) => {
    const { ask } = await tenants(ENTRIES);
    const context = { error: { status: 400, message: expect.stringContaining(cause) } };
    expect(await ask('evaluation', reads(subject, '2'))).toEqual({ decision: false, context });
    for (const kind of ['resource', 'action'])
      expect(await ask(`search/${kind}`, reads(subject, '2'))).toMatchObject({ results: [], context });
  });

  test('are ignored from one who may ask only about itself', async () => {
    const { ask } = await tenants([...ENTRIES, entry('/tickets/4', 'ann', 'Viewer')]);
    const subject = described('ann!own', ['staff', 'auditors'], 'token');
    expect(await ask('evaluation', reads(subject, '2'), ANN)).toEqual({ decision: true });
    expect(await ask('evaluations', { evaluations: [reads(subject, '1')] }, ANN)).toEqual({
      evaluations: [{ decision: false }],
    });
    expect((await ask('search/resource', reads(subject), ANN)).results.map(({ id }) => id)).toEqual(['2', '4']);
    expect((await ask('search/action', reads(subject, '1'), ANN)).results).toEqual([]);
    expect((await ask('evaluation', reads(described('bob', ['auditors']), '1'), ANN)).message).toMatch(/takes audit/);
  });

  test('hold for one item of a batch, and nothing is written', async () => {
    const { ask, store } = await tenants(ENTRIES);
    const before = [store.revision, store.engine.toConfig()];
    const { evaluations } = await ask('evaluations', {
      ...reads(described('ann', ['staff']), '1'),
      evaluations: [{}, { subject: { type: 'user', id: 'ann' } }, { subject: described('ann', 'staff') }, {}],
    });
    expect(evaluations.map(({ decision, context }) => context?.error.status ?? decision)).toEqual([
      true,
      false,
      400,
      true,
    ]);
    expect([store.revision, store.engine.toConfig()]).toEqual(before);
  });

  test('count in a search for resources or actions, and not in one for subjects', async () => {
    const { ask } = await tenants(ENTRIES);
    const found = async (kind) =>
      (await ask(`search/${kind}`, reads(described('new', ['staff']), '1'))).results.map(({ id, name }) => id ?? name);
    expect([await found('resource'), await found('action'), await found('subject')]).toEqual([
      ['1', '3'],
      ['read', 'write'],
      ['root'],
    ]);
  });
});

describe('a caller whom single sign-on describes', () => {
  test('asks about itself with the groups that it was given, and no others', async () => {
    const { ask } = await tenants(ENTRIES, { authenticate });
    const decisions = await Promise.all([
      ask('evaluation', reads('new', '1'), as('new', ['staff'])),
      ask('evaluation', reads('new', '1'), as('new', [])),
      ask('evaluation', reads(described('new', ['staff']), '1'), as('new', [])),
      ask('evaluation', reads(described('new', ['staff']), '3'), as('new', ['staff', 'contractors'])),
      ask('evaluation', reads('new', '1'), APP),
    ]);
    expect(decisions).toEqual([true, false, false, false, false].map((decision) => ({ decision })));
  });

  test('may audit by a group, which is not lent to those whom it asks about', async () => {
    const { ask, call } = await tenants(ENTRIES, { authenticate });
    const auditor = as('new', ['auditors', 'staff']);
    expect(await ask('evaluation', reads('ann', '1'), auditor)).toEqual({ decision: false });
    expect(await ask('evaluation', reads(described('ann', ['staff']), '1'), auditor)).toEqual({ decision: true });
    const statuses = [];
    for (const caller of [auditor, as('new', ['staff']), as('off', ['auditors']), as('app!pdp', []), as('ann', 'x')])
      statuses.push((await call('GET /inspector/config', caller)).status);
    expect(statuses).toEqual([200, 403, 401, 401, 500]);
  });

  test('reads and writes through the Proxmox API by its groups', async () => {
    const { call, store } = await server({ authenticate });
    await store.commit([
      { op: 'addGroup', id: 'ops' },
      { op: 'grant', path: '/vms', subject: '@ops', role: 'PVEVMAdmin' },
    ]);
    const [inOps, inNone] = [as('new@pve', ['ops']), as('new@pve', [])];
    const heldBy = async (caller, query = '') =>
      (await call(`GET /api2/json/access/permissions?path=/vms/700${query}`, caller)).body.data['/vms/700']['VM.Audit'];
    expect([await heldBy(inOps), await heldBy(inNone), await heldBy(ROOT, '&userid=new@pve')]).toEqual([
      1,
      undefined,
      undefined,
    ]);

    const grant = (caller, roles) =>
      call('PUT /api2/json/access/acl', caller, { path: '/vms/700', users: 'ann@pve', roles });
    expect((await grant(inNone, 'PVEVMUser')).status).toBe(403);
    expect((await grant(inOps, 'Administrator')).body.message).toMatch(/Parameter verification failed/);
    expect(store.engine.entries({ under: '/vms/700' })).toEqual([]);
    expect((await grant(inOps, 'PVEVMUser')).status).toBe(200);
    const listed = async (caller) =>
      (await call('GET /api2/json/access/acl', caller)).body.data.map(({ path }) => path);
    expect([await listed(inOps), await listed(inNone)]).toEqual([expect.arrayContaining(['/vms/700']), []]);
  });

  test('who is not stored can list, but has no account for a token or a password', async () => {
    const { call } = await server({ authenticate });
    const caller = as('new@pve', []);
    for (const list of ['access/users', 'access/groups', 'access/roles', 'access/permissions', 'pools'])
      expect((await call(`GET /api2/json/${list}`, caller)).status, list).toBe(200);
    const token = await call('POST /api2/json/access/users/new@pve/token/own', caller, {});
    expect(token.body.message).toMatch(/no such user|does not exist/);
    const body = { userid: 'new@pve', password: 'a long password', 'confirmation-password': 'none at all' };
    expect((await call('PUT /api2/json/access/password', caller, body)).status).toBe(403);
  });
});
