import { describe, expect, test } from 'vitest';
import { defineModel, parseUserCfg, proxmox } from '../../src/index.js';
import { onEachDatabase, opened, rejection, sqlite } from '../support/stores.js';
import { configOf, DEFINITION, entry, grant, LATER, model, policy, revoke, SOON } from '../support/tenants.js';

const [A, HR] = ['/orgs/a', '/orgs/a/files/hr'];
const [OWNER, SHARER] = [`ann Owner ${A}`, `ann Sharer ${A}`];
const TOKEN = { tokens: [{ id: 'ann!ci', privsep: false, expires: SOON }] };
const joining = { op: 'addMember', group: 'staff', member: 'bob' };
const moving = (from, to) => ({ op: 'move', from, to });

async function storeOf(config, { database = sqlite, ...options } = { model }) {
  const store = await opened(await database.place(), options);
  await store.replace({ model: options.model, config });
  return store;
}

test.each([
  ['a share', [SHARER], grant(`bob Viewer ${A}`)],
  ['a share with a group', [OWNER], grant(`@staff Editor ${HR}`)],
  [
    'a share that stops short of her NoAccess',
    [OWNER, `ann NoAccess ${HR}`],
    grant(`bob Viewer ${A}`, { propagate: false }),
  ],
  ['a share that ends with hers', [entry(OWNER, { expires: SOON })], grant(`bob Viewer ${A}`, { expires: SOON })],
  ['revoking a share', [OWNER, `bob Viewer ${A}`], revoke(`bob Viewer ${A}`)],
  [
    'lifting a NoAccess that hid what she has',
    [OWNER, `bob Viewer ${A}`, `bob NoAccess ${HR}`],
    revoke(`bob NoAccess ${HR}`),
  ],
  ['a member for a group of her organisation', [OWNER, `@staff Viewer ${A}`], joining],
  ['a move within it', [OWNER, `bob NoAccess ${HR}`], moving(HR, `${A}/files/people`)],
  ['a token of her own', [], { op: 'addToken', id: 'ann!ci' }],
])('ann may make %s', async (_, lines, change) => {
  const store = await storeOf(configOf(lines));
  const revision = await store.commit([change], { as: 'ann' });
  expect(await store.log({ after: revision - 1 })).toMatchObject([{ actor: 'ann', changes: [{ op: change.op }] }]);
});

test.each([
  ['a share without the privilege', [`ann Editor ${A}`], grant(`bob Viewer ${A}`)],
  ['a share elsewhere', [OWNER], grant('bob Viewer /orgs/b')],
  ['a wider role', [SHARER], grant(`bob Editor ${A}`)],
  ['a wider role for herself', [SHARER], grant(`ann Editor ${A}`)],
  ['a wider role for a group without stored members', [SHARER], grant(`@staff Editor ${A}`)],
  ['a share that passes her NoAccess', [OWNER, `ann NoAccess ${HR}`], grant(`bob Viewer ${A}`)],
  [
    'a share that passes a deny',
    [OWNER],
    grant(`bob Viewer ${A}`),
    { policies: [policy('deny', ['/**/*.key'], { subjects: ['ann'] })] },
  ],
  ['a share that propagates, as hers does not', [entry(OWNER, { propagate: false })], grant(`bob Viewer ${A}`)],
  ['a share that outlasts hers', [entry(OWNER, { expires: SOON })], grant(`bob Viewer ${A}`, { expires: LATER })],
  ['her own share permanent', [entry(OWNER, { expires: SOON })], grant(OWNER)],
  ['a revoke of a NoAccess', [SHARER, 'bob Editor /orgs', `bob NoAccess ${HR}`], revoke(`bob NoAccess ${HR}`)],
  [
    'a NoAccess expire',
    [SHARER, 'bob Editor /orgs', `bob NoAccess ${HR}`],
    grant(`bob NoAccess ${HR}`, { expires: SOON }),
  ],
  ['a revoke of a narrower role', [SHARER, 'bob Editor /orgs', `bob Viewer ${A}`], revoke(`bob Viewer ${A}`)],
  [
    'a removeTree that lifts a NoAccess',
    [SHARER, 'bob Editor /orgs', `bob NoAccess ${HR}`],
    { op: 'removeTree', path: HR },
  ],
  ['a move to where bob writes', [SHARER, 'ann Sharer /orgs/b', 'bob Editor /orgs/b'], moving(HR, '/orgs/b/files/hr')],
  ['a move to where she writes', [SHARER, 'ann Owner /orgs/b'], moving(HR, '/orgs/b/files/hr')],
  [
    'a member for a group that also has entries elsewhere',
    [OWNER, `@staff Viewer ${A}`, '@staff Viewer /orgs/b'],
    joining,
  ],
  ['a user', [OWNER], { op: 'addUser', id: 'zoe' }],
  ['a token for another', [OWNER], { op: 'addToken', id: 'bob!ci' }],
])('ann may not make %s', async (_, lines, change, more) => {
  const store = await storeOf(configOf(lines, more));
  const before = [store.revision, store.engine.toConfig()];
  const error = await store.commit([change], { as: 'ann' }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'forbidden', statusCode: 403 });
  expect([store.revision, store.engine.toConfig()]).toEqual(before);
});

test('a refusal names no path that the change does not', async () => {
  const store = await storeOf(configOf([OWNER, `ann NoAccess ${HR}`, '@staff Viewer /orgs/rival']));
  for (const change of [grant(`bob Viewer ${A}`), joining, { op: 'removeTree', path: A }]) {
    expect(await rejection(store.commit([change], { as: 'ann' }))).toMatch(/^forbidden: (?!.*(\/hr|rival))/);
  }
  expect(await store.commit([grant(`bobb Viewer ${A}`)], { as: 'ann' }).catch((error) => error)).not.toHaveProperty(
    'suggestion',
  );
});

test('a conflict tells the delegate no name, and the application its cause', async () => {
  const secret = { id: 'rival', effect: 'deny', subjects: ['bob'], privileges: ['read'] };
  const store = await storeOf(configOf([OWNER], { policies: [{ ...secret, paths: [{ regex: '/orgs/(a|b)/.*' }] }] }));
  const error = await store.commit([{ op: 'removeTree', path: A }], { as: 'ann' }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'conflict', statusCode: 409 });
  expect(error.message + JSON.stringify(error)).not.toContain('rival');
  expect(error.cause.message).toContain("policy 'rival'");
});

test.each([
  { op: 'addToken', id: 'ann!other' },
  { op: 'updateToken', id: 'ann!ci', expires: 0 },
  grant(`ann!ci Viewer ${A}`),
])('a token cannot make or widen a token: %j', async (change) => {
  const store = await storeOf(configOf([OWNER], TOKEN));
  expect(await rejection(store.commit([change], { as: 'ann!ci' }))).toContain('a token cannot make or widen a token');
});

test.each([undefined, '', 'zoe', '@staff', { id: '*' }])(
  'as: %j is refused, not taken for the application',
  async (as) => {
    const store = await storeOf(configOf(['* Owner /']));
    await expect(store.commit([grant(`bob Viewer ${A}`)], { as })).rejects.toThrow();
    expect(store.engine.entries({ subject: 'bob' })).toEqual([]);
  },
);

test('a described delegate has the rights of their groups', async () => {
  const store = await storeOf(configOf([`@staff Owner ${A}`]));
  const share = (groups) => rejection(store.commit([grant(`bob Viewer ${A}`)], { as: { id: 'zoe', groups } }));
  expect([await share([]), await share(['staff'])]).toEqual([
    expect.stringMatching(/^forbidden/),
    'nothing was thrown',
  ]);
});

test('a model without the privilege delegates nothing', async () => {
  const store = await storeOf(configOf(['ann Owner /']), {
    model: defineModel({ ...DEFINITION, delegation: undefined }),
  });
  expect(await rejection(store.commit([grant(`bob Viewer ${A}`)], { as: 'ann' }))).toContain(
    "no 'delegation' privilege",
  );
});

onEachDatabase((database) => {
  test('it is judged by the latest revision, not by what this process has seen', async () => {
    const location = await database.place();
    const [one, other] = [await opened(location, { model }), await opened(location, { model })];
    await other.waitFor(await one.replace({ model, config: configOf([OWNER]) }));
    await one.commit([revoke(OWNER)]);
    expect(await rejection(other.commit([grant(`bob Viewer ${A}`)], { as: 'ann' }))).toMatch(/^forbidden/);
  });
});

describe('under Proxmox', () => {
  const { config } = parseUserCfg(`user:ann@pve:1:0:\nuser:bob@pve:1:0:\nacl:1:/vms:ann@pve:PVEVMAdmin:`);
  test.each([
    [grant('bob@pve PVEVMUser /vms/100'), /^nothing was thrown/],
    [{ op: 'addToken', id: 'ann@pve!ci' }, /^nothing was thrown/],
    [grant('bob@pve Administrator /vms/100'), /^forbidden/],
    [grant('bob@pve PVEVMUser /storage/local'), /^forbidden/],
    [{ op: 'addUser', id: 'zoe@pve' }, /^forbidden/],
    [moving('/vms/100', '/vms/101'), /^forbidden/],
  ])('%j gives %s', async (change, outcome) => {
    const store = await storeOf(config, { model: proxmox });
    expect(await rejection(store.commit([change], { as: 'ann@pve' }))).toMatch(outcome);
  });
});
