import { copyFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { defineModel } from '../../../src/index.js';
import { buildServer } from '../../../src/server.js';
import { namesOf } from '../../../src/system-api/naming.js';
import { opennebula } from '../../../src/systems/opennebula/model.js';
import { shell } from '../../support/cli.js';
import { opened, rejection, sqlite } from '../../support/stores.js';
import { byToken, fill, ROOT, server, serverOn } from './servers.js';

const user = (id) => ({ type: 'user', id });
const vm = (id) => ({ type: 'vms', id });
const JOE_AUDITS = { subject: user('joe@pve'), action: { name: 'VM.Audit' }, resource: vm('100') };
const asker =
  ({ call }, headers = ROOT) =>
  (name, body) =>
    call(`POST /access/v1/${name}`, headers, body);

async function allPages(ask, name, body, limit) {
  const results = [];
  for (let token = '', pages = 0; pages === 0 || (token !== '' && pages < 1000); pages++) {
    const { page, results: some } = (await ask(`search/${name}`, { ...body, page: { limit, token } })).body;
    expect(page.count).toBeLessThanOrEqual(limit);
    results.push(...some);
    token = page.next_token;
  }
  return results;
}

describe('evaluation', () => {
  test.each([
    [{}, true],
    [{ resource: vm('101') }, false],
    [{ resource: { type: 'path', id: '/vms/100/' } }, true],
    [{ subject: { type: 'token', id: 'joe@pve!monitor' } }, true],
    [{ subject: user('off@pve') }, false],
    [{ subject: user('nobody@pve') }, false],
    [{ subject: user('ann@pve'), resource: { type: 'pool', id: 'dev/web' } }, true],
    [{ resource: { type: 'sdn/zones', id: 'z1' } }, true],
    [{ resource: { ...vm('100'), properties: { a: 1 } }, context: { other: [] }, future: true }, true],
  ])('%j gives %s', async (change, decision) => {
    const reply = await asker(await server())('evaluation', { ...JOE_AUDITS, ...change });
    expect([reply.status, reply.body]).toEqual([200, { decision }]);
  });

  test.each([
    [{ resource: { type: 'vm', id: '101' } }, "did you mean '/vms/101'?"],
    [{ resource: vm('0101') }, 'without leading zeros'],
    [{ resource: vm('100/../101') }, 'malformed'],
    [{ resource: vm('') }, 'malformed'],
    [{ resource: { type: '', id: 'vms' } }, 'malformed'],
    [{ resource: { type: 'path', id: '/vms/0101' } }, 'would miss its entries'],
    [{ resource: { type: 'path', id: '/vm/101' } }, "did you mean '/vms/101'?"],
    [{ resource: { type: 'path', id: '/sdn/zone/lan' } }, "did you mean '/sdn/zones/lan'?"],
    [{ resource: { type: 'path', id: '/access/teams/ops' } }, 'below /access, Proxmox knows only'],
    [{ subject: { type: 'token', id: 'joe@pve' } }, 'USER!NAME'],
    [{ resource: { type: 'path', id: '' } }, 'it is empty'],
    [{ subject: { type: 'group', id: 'joe@pve' } }, "'user' or 'token'"],
    [{ action: { name: 'VM.Adit' } }, "did you mean 'VM.Audit'?"],
  ])('%j is denied, with the cause', async (change, cause) => {
    const { status, body } = await asker(await server())('evaluation', { ...JOE_AUDITS, ...change });
    expect([status, body.decision, body.context.error.message]).toEqual([200, false, expect.stringContaining(cause)]);
  });

  test.each([
    { subject: undefined },
    { resource: { type: 'vms' } },
    { resource: vm(100) },
    { action: 'VM.Audit' },
    { context: 1 },
  ])('%j is a 400', async (change) => {
    expect((await asker(await server())('evaluation', { ...JOE_AUDITS, ...change })).status).toBe(400);
  });

  test.each([
    [{ mfa: true, time: '2030-01-07T10:00:00+01:00' }, true],
    [{ mfa: true, time: '2030-01-06T10:00Z' }, false],
    [{ mfa: true, time: 'Monday' }, false],
    [{ mfa: 'true', time: '2030-01-07T10:00Z' }, false],
  ])('under policies, the context %j gives %s', async (context, decision) => {
    const site = await server();
    const deny = (id, conditions) => ({
      op: 'addPolicy',
      id,
      effect: 'deny',
      subjects: ['joe@pve'],
      privileges: ['*'],
      paths: ['/**'],
      conditions,
    });
    await site.store.commit([deny('mfa', { mfa: false }), deny('sunday', { time: { weekday: [7] } })]);
    expect((await asker(site)('evaluation', { ...JOE_AUDITS, context })).body).toEqual({ decision });
  });

  test.each([
    ['deny', 'root@pam', [403, 200]],
    ['allow', 'joe@pve', [200, 403]],
  ])('a policy may %s asking about others by the address of the request', async (effect, asking, expected) => {
    const { store, call } = await server();
    const policy = { id: 'p', effect, subjects: [asking], privileges: ['Sys.Audit'], paths: ['/access'] };
    await store.commit([{ op: 'addPolicy', ...policy, conditions: { ip: { cidr: ['127.0.0.2'] } } }]);
    const about = { ...JOE_AUDITS, subject: user('ann@pve') };
    const from = async (ip) => (await call('POST /access/v1/evaluation', byToken(`${asking}!all`), about, ip)).status;
    expect([await from('127.0.0.2'), await from('127.0.0.1')]).toEqual(expected);
  });

  test('callers authenticate, and asking about others takes Sys.Audit on /access', async () => {
    const site = await server();
    const self = { ...JOE_AUDITS, subject: user('joe@pve!monitor') };
    const statuses = async (headers) => {
      const ask = asker(site, headers);
      const replies = [
        ask('evaluation', self),
        ask('evaluation', JOE_AUDITS),
        ask('evaluations', { ...self, evaluations: [{}, { subject: user('joe@pve') }] }),
        ...['subject', 'resource', 'action'].map((name) => ask(`search/${name}`, JOE_AUDITS)),
      ];
      return (await Promise.all(replies)).map(({ status }) => status);
    };
    expect(await statuses({})).toEqual(Array(6).fill(401));
    expect(await statuses(byToken('joe@pve!monitor'))).toEqual([200, ...Array(5).fill(403)]);
    await site.store.commit(
      ['joe@pve', 'joe@pve!monitor'].map((subject) => ({ op: 'grant', path: '/access', subject, role: 'PVEAuditor' })),
    );
    expect(await statuses(byToken('joe@pve!monitor'))).toEqual(Array(6).fill(200));
  });

  test('X-Request-ID is echoed, on a refusal too', async () => {
    const site = await server();
    for (const headers of [ROOT, {}]) {
      const reply = await asker(site, { ...headers, 'x-request-id': 'a "b" <c>' })('evaluation', JOE_AUDITS);
      expect(reply.headers['x-request-id']).toBe('a "b" <c>');
    }
  });
});

describe('evaluations', () => {
  test.each([
    [undefined, ['100', '101', '102'], [true, false, true]],
    ['execute_all', ['101', '100', '101'], [false, true, false]],
    ['deny_on_first_deny', ['100', '101', '102'], [true, false]],
    ['deny_on_first_deny', ['100', 'x', '102'], [true, false]],
    ['permit_on_first_permit', ['101', '100', '102'], [false, true]],
  ])('%s on %j', async (semantic, ids, decisions) => {
    const evaluations = ids.map((id) => ({ resource: vm(id) }));
    const { body } = await asker(await server())('evaluations', {
      ...JOE_AUDITS,
      evaluations,
      options: { evaluations_semantic: semantic },
    });
    expect(body.evaluations.map(({ decision }) => decision)).toEqual(decisions);
  });

  test('without a list it is one evaluation, an incomplete item fails alone, and an unknown semantic fails all', async () => {
    const ask = asker(await server());
    expect((await ask('evaluations', { ...JOE_AUDITS, evaluations: [] })).body).toEqual({ decision: true });
    expect((await ask('evaluations', { evaluations: [{}, JOE_AUDITS] })).body.evaluations).toEqual([
      { decision: false, context: { error: { status: 400, message: "'subject' is missing" } } },
      { decision: true },
    ]);
    expect([
      (await ask('evaluations', {})).status,
      (await ask('evaluations', { ...JOE_AUDITS, options: { evaluations_semantic: 'any' } })).status,
    ]).toEqual([400, 400]);
  });

  test.each([
    [{ resource: { type: 'vms' } }, "'resource.id' is missing"],
    [{ resource: { id: '100' } }, "'resource.type' is missing"],
    [{ resource: vm(100) }, "'resource.id' must be a string"],
    [{ subject: { id: 'joe@pve' } }, "'subject.type' is missing"],
    [{ subject: user(['joe@pve']) }, "'subject.id' must be a string"],
    [{ subject: null }, "'subject' must be an object"],
    [{ action: 'VM.Audit' }, "'action' must be an object"],
    [{ action: {} }, "'action.name' is missing"],
    [{ context: [] }, "'context' must be an object"],
    [{ context: null }, "'context' must be an object"],
    [null, 'an evaluation must be an object'],
    [[], 'an evaluation must be an object'],
    [7, 'an evaluation must be an object'],
  ])('the item %j is denied alone, and takes nothing from the defaults', async (item, message) => {
    const ask = asker(await server());
    const batch = { ...JOE_AUDITS, evaluations: [{}, item, {}] };
    const denied = { decision: false, context: { error: { status: 400, message } } };
    expect((await ask('evaluations', batch)).body).toEqual({
      evaluations: [{ decision: true }, denied, { decision: true }],
    });
    const stopping = { ...batch, options: { evaluations_semantic: 'deny_on_first_deny' } };
    expect((await ask('evaluations', stopping)).body).toEqual({ evaluations: [{ decision: true }, denied] });
  });

  test.each([
    [[{ subject: user('ann@pve'), resource: {} }], 403],
    [[{ subject: { id: 'ann@pve' } }], 403],
    [[null, { subject: 7 }, { subject: user('ann@pve') }], 403],
    [
      [{ subject: user(['ann@pve']) }, { subject: user([]) }, { subject: 'ann@pve' }, {}],
      [false, false, false, true],
    ],
  ])('the malformed items in %j tell nothing about others', async (evaluations, outcome) => {
    const ask = asker(await server(), byToken('joe@pve!monitor'));
    const { status, body } = await ask('evaluations', { ...JOE_AUDITS, subject: user('joe@pve!monitor'), evaluations });
    expect(body.evaluations?.map(({ decision }) => decision) ?? status).toEqual(outcome);
  });

  test('a batch has at most 10,000', async () => {
    const ask = asker(await server());
    const batch = (length) => ask('evaluations', { ...JOE_AUDITS, evaluations: Array(length).fill({}) });
    expect((await batch(10_000)).body.evaluations).toHaveLength(10_000);
    expect(await batch(10_001)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining('at most 10000') },
    });
  });
});

describe('search', () => {
  test.each([1, 2, 100])('pages of %i give all that is allowed, once', async (limit) => {
    const site = await server();
    const ask = asker(site);
    const ids = async (name, body) =>
      (await allPages(ask, name, { ...JOE_AUDITS, ...body }, limit)).map((each) => each.id ?? each.name);
    expect(await ids('subject', { subject: { type: 'user' } })).toEqual(['ann@pve', 'joe@pve', 'root@pam']);
    expect(await ids('subject', { subject: { type: 'token' } })).toEqual([
      'joe@pve!all',
      'joe@pve!monitor',
      'root@pam!all',
    ]);
    expect(await ids('resource', { resource: { type: 'vms' } })).toEqual(['100', '102', '103']);
    expect(await ids('resource', { subject: user('ann@pve'), resource: { type: 'pool' } })).toEqual(['dev', 'dev/web']);
    expect(await ids('resource', { resource: { type: 'spaceship' } })).toEqual([]);
    expect(await ids('action', { action: undefined })).toEqual(
      Object.keys(site.store.engine.permissions('joe@pve', '/vms/100')).sort(),
    );
  });

  test('it says when objects that the config does not name are allowed too', async () => {
    const ask = asker(await server());
    const contextOf = async (id) => (await ask('search/resource', { ...JOE_AUDITS, subject: user(id) })).body.context;
    expect([await contextOf('joe@pve'), await contextOf('ann@pve')]).toEqual([{ also_unlisted: true }, undefined]);
  });

  test.each([
    ['subject', { action: { name: 'VM.Audti' } }],
    ['resource', { action: { name: 'VM.Audti' } }],
    ['resource', { resource: { type: 'vm' } }],
    ['action', { resource: { type: 'vm', id: '100' } }],
  ])('an empty search for a %s names the mistake in %j', async (name, change) => {
    const { body } = await asker(await server())(`search/${name}`, { ...JOE_AUDITS, ...change });
    expect([body.results, body.context.error.message]).toEqual([[], expect.stringContaining('did you mean')]);
  });

  test('a change between two pages skips nothing, and a token serves its own search alone', async () => {
    const site = await server();
    const ask = asker(site);
    const page = {
      limit: 1,
      token: (await ask('search/subject', { ...JOE_AUDITS, page: { limit: 1 } })).body.page.next_token,
    };
    await site.store.commit([{ op: 'removeUser', id: 'ann@pve' }]);
    expect((await ask('search/subject', { ...JOE_AUDITS, page })).body.results).toEqual([user('joe@pve')]);
    expect((await ask('search/subject', { ...JOE_AUDITS, resource: vm('102'), page })).status).toBe(400);
  });
});

describe.each([
  ['subject', { ...JOE_AUDITS, subject: { type: 'user' } }],
  ['resource', { ...JOE_AUDITS, resource: { type: 'vms' } }],
  ['action', { subject: user('joe@pve'), resource: vm('100') }],
])('the pages of a search for a %s', (name, question) => {
  const context = { ip: '192.0.2.1', tags: [{ a: 1, b: 2 }, []] };

  /** Asks for the first page, and returns what asks for the second with a change. */
  async function paging() {
    const ask = asker(await server());
    const { next_token: token } = (await ask(`search/${name}`, { ...question, context, page: { limit: 1 } })).body.page;
    return (change) =>
      ask(`search/${name}`, { ...question, context, ...change, page: { token, limit: 1, ...change.page } });
  }

  test('a limit of 0 gives no results, and a token only if there are some', async () => {
    const ask = asker(await server());
    const none = async (change, token) =>
      (await ask(`search/${name}`, { ...question, ...change, page: { limit: 0, token } })).body;
    const { results, page } = await none();
    expect([results, page]).toEqual([[], { count: 0, next_token: expect.stringMatching(/./) }]);
    expect((await none({}, page.next_token)).page).toEqual(page);
    expect((await none({ subject: { type: 'robot', id: 'r2' } })).page).toEqual({ count: 0, next_token: '' });
  });

  test.each([
    { context: undefined },
    { context: { ...context, ip: '192.0.2.2' } },
    { context: { ...context, tags: [{ a: 2, b: 1 }, []] } },
    { context: { ...context, tags: [[], { a: 1, b: 2 }] } },
    { context: { ...context, tags: [{ a: 1, b: 2 }, {}] } },
    { subject: { ...question.subject, properties: { team: 'ops' } } },
    { future: true },
    { page: { limit: 2 } },
    { page: { limit: 0 } },
    { page: { limit: 1e30 } },
    { page: { properties: { sort: 'id' } } },
  ])('a token does not outlive the change %j', async (change) => {
    expect(await (await paging())(change)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining('page.token') },
    });
  });

  test('the order of keys is no change, and a token without a limit keeps its own', async () => {
    const next = await paging();
    const { body } = await next({});
    expect(body.results).toHaveLength(1);
    expect((await next({ context: { tags: [{ b: 2, a: 1 }, []], ip: '192.0.2.1' } })).body).toEqual(body);
    expect((await next({ page: { limit: undefined } })).body).toEqual(body);
  });
});

test('a search may have a context that nests deeper than calls can', async () => {
  const deep = `${'['.repeat(100_000)}${']'.repeat(100_000)}`;
  const body = JSON.stringify({ ...JOE_AUDITS, context: { deep: 'DEEP' } }).replace('"DEEP"', deep);
  const ask = asker(await server(), { ...ROOT, 'content-type': 'application/json' });
  expect((await ask('search/subject', body)).body.results).toHaveLength(3);
});

test.each([
  ['/tenant1', '/tenant1'],
  ['/a/b/', '/a/b'],
  ['/a/b', '/a/b/?fresh=1'],
  ['/t:1/*', '/t%3a1/*'],
  ['/zoë', '/zo%C3%AB'],
])('with the path %s in the public URL, the metadata is at %s below the well-known path', async (path, asked) => {
  const authenticate = () => Promise.reject(new Error('single sign-on is down'));
  const { call } = await server({ publicUrl: `https://example.org${path}`, authenticate });
  const get = (rest) => call(`GET /.well-known/authzen-configuration${rest}`);
  const identifier = `https://example.org${path.replace(/\/$/, '')}`;
  for (const rest of [asked, '']) {
    expect((await get(rest)).body).toMatchObject({
      policy_decision_point: identifier,
      access_evaluation_endpoint: `${identifier}/access/v1/evaluation`,
    });
  }
  for (const rest of ['/other', '/t2/x', '/a']) expect((await get(rest)).body.policy_decision_point).toBeUndefined();
});

test('the metadata names each endpoint', async () => {
  const [plain, proxied] = [await server(), await server({ publicUrl: 'https://pdp.example.org/' })];
  const { policy_decision_point, ...endpoints } = (
    await plain.call('GET /.well-known/authzen-configuration', { host: 'here:1' })
  ).body;
  expect([policy_decision_point, Object.keys(endpoints).length]).toEqual(['http://here:1', 5]);
  for (const url of Object.values(endpoints))
    expect((await plain.call(`POST ${new URL(url).pathname}`, ROOT, JOE_AUDITS)).status).toBe(200);
  expect((await proxied.call('GET /.well-known/authzen-configuration')).body.search_action_endpoint).toBe(
    'https://pdp.example.org/access/v1/search/action',
  );
});

test.each([
  ['opennebula', 'users.xml resources.xml acl.xml', 'VM', 'USE', (id) => `/VM/${id}`, '/acl -role oneadmin'],
  ['ovirt', 'export.json', 'object', 'RUN_VM', (id) => id, '/System -role SuperUser'],
  ['vergeos', 'cloud.json', 'vms', 'read', (id) => `/vms/${id}`, '/permissions -role read'],
  ['openidcs', 'world.yaml', 'vm', 'vm:read', (id) => `vm:${id}`, '/ -role admin'],
])(
  '%s: searches and evaluations agree with `check`, and only some may ask',
  async (model, files, type, name, typed, right) => {
    const command = shell(await sqlite.place());
    await command.ok(`import --model ${model} ${files.replace(/\S+/g, `examples/${model}/$&`)}`);
    await command.ok('user add pdp', `acl modify ${right} -user pdp`);
    const site = await serverOn(await opened(command.location), {
      authenticate: (request) => decodeURIComponent(request.headers.from),
    });
    const from = (id) => asker(site, { from: encodeURIComponent(id) });
    const users = site.store.engine.toConfig().users.map(({ id }) => id);
    const search = (id) => ({ subject: user(id), action: { name }, resource: { type, id: '0' } });
    const pdp = namesOf(site.store.engine).subjectOf('pdp');

    const statuses = await Promise.all(users.map(async (id) => (await from(id)('search/subject', search(id))).status));
    expect([statuses.includes(403), statuses[users.indexOf(pdp)]]).toEqual([true, 200]);
    const ask = from(pdp);
    const found = await Promise.all(users.map((id) => allPages(ask, 'resource', search(id), 2)));
    const ids = [...new Set(found.flat().map(({ id }) => id))].slice(0, 4);
    expect(ids.length).toBeGreaterThan(0);
    for (const [at, subject] of users.entries()) {
      for (const id of ids) {
        const allowed = (await command(`check '${subject}' ${typed(id)} ${name}`)).status === 0;
        const { decision } = (await ask('evaluation', { ...search(subject), resource: { type, id } })).body;
        expect([decision, found[at].some((each) => each.id === id)], `${subject} ${id}`).toEqual([allowed, allowed]);
      }
    }
  },
);

test.each([
  ['opennebula', 'bob', 'reboot', { type: 'VM', id: '12' }, '3'],
  ['ovirt', 'bob', 'RUN_VM', { type: 'vm', id: 'web' }, 'bob@example.com'],
])(
  "%s takes the system's names, and asking about oneself by name takes no privilege",
  async (model, name, action, resource, id) => {
    const command = shell(await sqlite.place());
    await command.ok(`import --model ${model} examples/${model}`);
    const site = await serverOn(await opened(command.location), { authenticate: () => id });
    const ask = (subject, asked) =>
      asker(site, {})('evaluation', { subject: user(subject), action: { name: action }, resource: asked });
    expect((await ask(name, resource)).body).toEqual({ decision: true });
    expect((await ask('ann', resource)).status).toBe(403);
    // The near miss may be another tenant's.
    const { body } = await ask(name, { ...resource, id: 'wbe' });
    expect([body.decision, body.context.error.message]).toEqual([false, expect.not.stringContaining('web')]);

    const found = await asker(site, {})('search/resource', { subject: user(name), action: { name: action }, resource });
    const [{ id: key, properties }] = found.body.results;
    for (const named of [
      { ...resource, id: key },
      { type: 'path', id: `/${key}`.replace(/^\/(?=\d+$)/, '/VM/') },
    ])
      expect((await ask(name, named)).body).toEqual({ decision: true });
    expect(properties.name).toMatch(/web/);
  },
);

test.each([
  ['vergeos', 'ann', 'read', ['guests', '7'], "unknown table 'guests'"],
  ['vergeos', 'ann', 'read', ['path', '/machine_list/7'], "unknown table 'machine_list'"],
  ['vergeos', 'ann', 'read', ['vm', '7'], "unknown table 'vm'"],
  ['vergeos', 'ann', 'read', ['vms', 'desk'], "unknown VM 'desk'"],
  ['openidcs', 'olga', 'vm:power', ['path', '/hosts/docker-01/vm/prod-db'], 'unknown resource'],
  ['openidcs', 'olga', 'net:read', ['path', '/host/docker-01'], 'unknown resource'],
])('%s, with or without its world, denies %s %s on the misspelt %j', async (model, id, name, [type, key], cause) => {
  const [whole, worldless] = [shell(await sqlite.place()), shell(await sqlite.place())];
  await whole.ok(`import --model ${model} examples/${model}`);
  copyFileSync(`test/store/fixtures/format-1-${model}.db`, worldless.location);
  for (const command of [whole, worldless]) {
    const site = await serverOn(await opened(command.location), { authenticate: () => id });
    const question = { subject: user(id), action: { name }, resource: { type, id: key }, context: { mfa: true } };
    const { body } = await asker(site, {})('evaluation', question);
    expect([body.decision, body.context?.error.message]).toEqual([false, expect.stringContaining(cause)]);
    // With its world, the command refuses only a table that is like a known one.
    if (command === whole && /guests|machine_list/.test(cause)) continue;
    const checked = await command(`check ${id} ${type === 'path' ? key : `/${type}/${key}`} ${name} --mfa`);
    expect(checked).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  }
});

describe('under OpenNebula, whose types are a fixed list', () => {
  const locked = { id: 'lock', effect: 'deny', subjects: ['*'], privileges: ['USE'], paths: ['/VM/7'] };
  const config = { users: [{ id: '2' }], entries: [{ path: '/', subject: '2', role: 'USE' }], policies: [locked] };
  const ask = async (name, resource) => {
    const store = await fill(await opened(':memory:'), { model: opennebula, config });
    const site = await serverOn(store, { authenticate: () => '2' });
    return (await asker(site, {})(name, { subject: user('2'), action: { name: 'USE' }, resource })).body;
  };

  test.each([
    ['VM', '7', false],
    ['vm', '7', false],
    ['VM', '8', true],
    ['vnet', '7', true],
    ['path', '/vm/8', true],
    ['path', '/acl/VM', true],
    ['path', '/', true],
  ])('%s %s gives %s', async (type, id, decision) => {
    expect(await ask('evaluation', { type, id })).toEqual({ decision });
  });

  test.each([
    ['evaluation', { type: 'VMS', id: '7' }],
    ['evaluation', { type: 'path', id: '/VMS/7' }],
    ['search/action', { type: 'VMS', id: '7' }],
    ['search/resource', { type: 'VMS' }],
  ])('%s of %j does not inherit from /', async (name, resource) => {
    const { decision = false, results = [], context } = await ask(name, resource);
    expect([decision, results, context?.error?.message]).toEqual([
      false,
      [],
      "unknown resource type 'VMS'; did you mean 'VM'?",
    ]);
  });
});

test('a model of your own names its audit privilege, and its users can sign in', async () => {
  const model = defineModel({
    privileges: ['Read', 'Ask'],
    roles: { Service: ['Ask'], Reader: ['Read'] },
    inheritance: 'cumulative',
  });
  const entries = [
    { path: '/', subject: 'app', role: 'Service' },
    { path: '/pages', subject: 'ann', role: 'Reader' },
  ];
  const config = { users: [{ id: 'app' }, { id: 'ann' }], tokens: [{ id: 'app!t', privsep: false }], entries };
  const store = await fill(await opened(':memory:'), { model, config });
  const question = { subject: user('ann'), action: { name: 'Read' }, resource: { type: 'pages', id: 'home' } };

  const [bare, site] = [await serverOn(store), await serverOn(store, { audit: { path: '/', privilege: 'Ask' } })];
  expect((await asker(bare, byToken('app!t'))('evaluation', question)).body.message).toContain(
    'names no audit privilege',
  );
  expect((await asker(site, byToken('app!t'))('evaluation', question)).body).toEqual({ decision: true });
  expect([(await site.signIn('ann')).status, await site.statusOf(byToken('app!t'))]).toEqual([200, 501]);
  expect(await rejection(buildServer({ store, audit: { path: '/', privilege: 'Aks' } }))).toMatch(
    /^unknown-privilege: audit: /,
  );
});
