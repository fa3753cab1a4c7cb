import { expect, test } from 'vitest';
import { defineModel, Engine } from '../../src/index.js';
import { failure } from '../support/engines.js';

const DOCS = { privileges: ['Read', 'Write'], roles: { Reader: ['Read'], Writer: ['Write'] } };
const engineOf = (inheritance, config) =>
  new Engine(defineModel({ ...DOCS, inheritance }), { users: [{ id: 'ann' }], ...config });
const entry = (path, role, subject = 'ann', propagate = true) => ({ path, subject, role, propagate });

test.each([
  ['replace', { Write: true }],
  ['cumulative', { Read: true, Write: true }],
])('two levels under %s', (inheritance, held) => {
  const engine = engineOf(inheritance, { entries: [entry('/', 'Reader'), entry('/a', 'Writer')] });
  expect(engine.permissions('ann', '/a/b')).toEqual(held);
});

test('NoAccess is built in under replace alone', () => {
  expect(Object.keys(engineOf('replace').model.roles)).toContain('NoAccess');
  expect(Object.keys(engineOf('cumulative').model.roles)).not.toContain('NoAccess');
});

test('cumulative links are parents like any other: transitive, inherited, and harmless in a cycle', () => {
  const chain = Array.from({ length: 500 }, (_, n) => ({ path: `/n/${n}`, parent: `/n/${(n + 1) % 500}/part` }));
  const entries = [entry('/n/499', 'Reader'), entry('/n/1/part', 'Writer', 'ann', false)];
  expect(engineOf('cumulative', { links: chain, entries }).permissions('ann', '/n/0/below')).toEqual({ Read: true });
});

test('groups nest, even in a cycle, and a change to an outer group reaches the inner members', () => {
  const groups = [
    { id: 'outer', members: ['@inner'] },
    { id: 'inner', members: ['ann', '@outer'] },
  ];
  const engine = engineOf('cumulative', { groups, entries: [entry('/', 'Reader', '@outer')] });
  expect(engine.can('ann', '/', 'Read')).toBe(true);
  engine.apply([{ op: 'removeMember', group: 'outer', member: '@inner' }]);
  expect(engine.can('ann', '/', 'Read')).toBe(false);
});

test('each of many groups counts', () => {
  const ids = Array.from({ length: 70 }, (_, n) => `g${n}`);
  const engine = engineOf('replace', {
    groups: ids.map((id) => ({ id, members: ['ann'] })),
    entries: ids.map((id) => entry(`/${id}`, 'Reader', `@${id}`)),
  });
  expect(engine.filter('ann', ids, 'Read')).toEqual(ids);
});

test('* is every user, but no separated token and no stranger', () => {
  const engine = engineOf('cumulative', { tokens: [{ id: 'ann!ci' }], entries: [entry('/', 'Reader', '*')] });
  engine.apply([{ op: 'addUser', id: 'bob' }]);
  expect(engine.whoCan('/', 'Read')).toEqual(['ann', 'bob']);
  expect(engine.can('cy', '/', 'Read')).toBe(false);
});

test('a model may have 1,024 privileges, and each is its own', () => {
  const privileges = Array.from({ length: 1024 }, (_, n) => `P${n}`);
  const roles = Object.fromEntries(privileges.map((name) => [name, [name]]));
  const engine = new Engine(defineModel({ privileges, roles, inheritance: 'replace' }), {
    users: [{ id: 'ann' }],
    entries: privileges.map((name) => entry(`/${name}`, name)),
  });
  expect(privileges.map((name) => Object.keys(engine.permissions('ann', name)).join())).toEqual(privileges);
  expect(failure(() => defineModel({ privileges: [...privileges, 'More'], inheritance: 'replace' }))).toContain(
    'limit-exceeded',
  );
});

test.each([
  [{ privileges: [] }, 'at least one privilege'],
  [{ privileges: ['Read', 'Write', 'Read'] }, "'Read' is listed twice"],
  [{ privileges: ['Read all'] }, "invalid privilege name 'Read all'"],
  [{ privileges: ['constructor'] }, 'a property of every object'],
  [{ roles: { Reader: ['Reed'] } }, "role 'Reader': unknown privilege 'Reed'; did you mean 'Read'?"],
  [{ roles: { NoAccess: ['Read'] } }, 'cannot hold privileges'],
  [{ inheritance: 'additive' }, "'inheritance' must be 'replace' or 'cumulative', not 'additive'"],
  [{ superusers: ['@admins'] }, 'would be read as a group'],
])('%j is no model', (fields, message) => {
  expect(failure(() => defineModel({ ...DOCS, inheritance: 'replace', ...fields }))).toContain(message);
});

test('an engine needs a model', () => {
  expect(failure(() => new Engine({ users: [] }))).toContain('invalid-model: expected a model');
});
