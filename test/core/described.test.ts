import { expect, test } from 'vitest';
import { policy, tenants } from '../support/tenants.js';

const engine = tenants(['* Viewer /tickets', '@staff Viewer /orgs/a', '@staff NoAccess /tickets/7'], {
  users: [{ id: 'ann' }, { id: 'off', enabled: false }, { id: 'old', expires: 1 }],
  groups: [{ id: 'staff', members: ['@interns'] }, { id: 'interns' }],
  tokens: [{ id: 'ann!ci', privsep: false }],
  policies: [policy('deny', ['/orgs/a/files/**'], { subjects: ['@interns'] })],
});
const readable = (who) => engine.filter(who, ['/orgs/a', '/orgs/a/files/x', '/tickets/7'], 'read');

test('groups count, with those above them and their policies, for that call alone', () => {
  expect(readable({ id: 'ann', groups: ['staff', 'unknown'] })).toEqual(['/orgs/a', '/orgs/a/files/x']);
  expect(readable({ id: 'zoë@example.com', groups: ['interns'] })).toEqual(['/orgs/a']);
  expect([readable('ann'), readable('ann!ci'), readable({ id: 'zoë@example.com' })]).toEqual(
    Array(3).fill(['/tickets/7']),
  );
  expect(readable('zoë@example.com')).toEqual([]);
});

test('nor do they carry over from a call that throws', () => {
  expect(() => engine.can({ id: 'ann', groups: ['staff'] }, '/orgs/a', 'reed')).toThrow('unknown privilege');
  expect(readable('ann')).toEqual(['/tickets/7']);
});

test.each(['off', 'old', 'ann!ci', 'zoe!ci', '@staff', '*', '', undefined, 7])('the id %j is refused', (id) => {
  expect(readable({ id, groups: ['staff'] })).toEqual([]);
});

test.each([
  { groups: 'staff' },
  { groups: [['staff']] },
  { groups: ['staff', 7] },
  { groups: Array(2).fill('staff', 1) },
  { group: ['staff'] },
])('%j does not escape a NoAccess', (rest) => {
  expect(readable({ id: 'ann', ...rest })).toEqual([]);
});

test('groups whose ids end alike are told apart, and one that is removed or added again counts from then on', () => {
  const ids = ['a-team', 'b-team', 'x', 'ünï-team'];
  const alike = tenants(
    ids.map((id, at) => `@${id} Viewer /tickets/${at}`),
    { users: [{ id: 'ann' }], groups: ids.map((id) => ({ id })) },
  );
  const seen = (group) =>
    ids.flatMap((_, at) => (alike.can({ id: 'ann', groups: [group] }, `/tickets/${at}`, 'read') ? at : []));
  expect([...ids, 'c-team', '', ...ids].map(seen)).toEqual([[0], [1], [2], [3], [], [], [0], [1], [2], [3]]);

  // The new group may take the old one's place in memory.
  alike.apply([{ op: 'removeGroup', id: 'b-team' }]);
  alike.apply([
    { op: 'addGroup', id: 'others' },
    { op: 'grant', path: '/tickets/0', subject: '@others', role: 'Viewer' },
  ]);
  expect(seen('b-team')).toEqual([]);
  alike.apply([
    { op: 'addGroup', id: 'b-team' },
    { op: 'grant', path: '/tickets/2', subject: '@b-team', role: 'Viewer' },
  ]);
  expect(seen('b-team')).toEqual([2]);
});
