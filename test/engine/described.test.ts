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

test.each([{ groups: 'staff' }, { groups: [['staff']] }, { group: ['staff'] }])(
  '%j does not escape a NoAccess',
  (rest) => {
    expect(readable({ id: 'ann', ...rest })).toEqual([]);
  },
);
