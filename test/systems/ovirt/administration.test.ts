import { expect, test } from 'vitest';
import { failure, permission, siteWith } from './sites.js';

const list = (...lines) => lines.map(permission);

test('inherited MANIPULATE_PERMISSIONS is enough to hand out and take back a USER role', () => {
  const site = siteWith('ops Delegate cluster1');
  site.grant('ann', list('bob UserRole vm1', 'bob UserRole vm1'));
  expect(site.can('bob', 'RUN_VM', 'vm1')).toBe(true);
  expect(() => site.revoke('bob', list('bob UserRole vm1'))).toThrow(failure('forbidden', 'MANIPULATE_PERMISSIONS'));
  site.revoke('ann', list('bob UserRole vm1'));
  expect(site.can('bob', 'RUN_VM', 'vm1')).toBe(false);
});

test.each(['ann SuperUser System', 'ops SuperUser System', 'Everyone SuperUser System'])(
  'with %s, ann may give and remove an ADMIN role',
  (held) => {
    const site = siteWith(held);
    site.grant('ann', list('bob HostAdmin host1'));
    expect(site.engine.toConfig().entries).toHaveLength(2);
    site.revoke('ann', list('bob HostAdmin host1'));
    expect(site.engine.toConfig().entries).toHaveLength(1);
  },
);

test.each(['ann SuperUser dc1', 'ann DataCenterAdmin System'])('with %s, she may not', (held) => {
  const site = siteWith(held, 'bob HostAdmin host1');
  const refusal = failure('forbidden', 'needs the role SuperUser on System');
  expect(() => site.grant('ann', list('ann HostAdmin host1'))).toThrow(refusal);
  expect(() => site.revoke('ann', list('bob HostAdmin host1'))).toThrow(refusal);
});

test('no role without a type can be added, and so none is granted', () => {
  const site = siteWith('ann Delegate System');
  const late = { op: 'addRole', id: 'Late', privileges: ['CREATE_HOST'] };
  expect(() => site.engine.apply([late])).toThrow(failure('conflict', 'change the world'));
  expect(() => site.grant('ann', list('ann Late dc1'))).toThrow(failure('unknown-role', 'Late'));
});

test('a new principal takes ADD_USERS_AND_GROUPS_FROM_DIRECTORY', () => {
  const site = siteWith('ann UserVmManager cluster1', 'bob Delegate cluster1');
  const eve = (line) => ({ ...permission(line), fromDirectory: 'user' });
  expect(() => site.grant('bob', [eve('eve UserRole vm1')])).toThrow(failure('forbidden', 'FROM_DIRECTORY'));
  expect(() => site.grant('ann', [eve('ops UserRole vm1')])).toThrow(failure('conflict', 'is no user'));
  site.grant('ann', [eve('eve UserRole vm1'), eve('eve UserRole host1')]);
  site.grant('ann', [{ ...permission('dev UserRole vm1'), fromDirectory: 'group' }]);
  expect(site.can('eve', 'RUN_VM', 'vm1')).toBe(true);
  expect(site.engine.toConfig().entries).toContainEqual(expect.objectContaining({ subject: '@dev', path: '/vm1' }));
});

test.each([
  ['grant', 'bob UserRole vm2', 'forbidden', "'ann' lacks MANIPULATE_PERMISSIONS on 'vm2'"],
  ['grant', 'bob UserRole pooled', 'conflict', "in the pool 'pool1'"],
  ['grant', 'bobb UserRole vm1', 'unknown-user', "unknown user or group 'bobb'"],
  ['grant', 'bob UserRol vm1', 'unknown-role', "did you mean 'UserRole'"],
  ['grant', 'bob UserRole vm9', 'unknown-object', "'vm9'"],
  ['grant', 'bob UserRole', 'invalid-argument', "'object' is missing"],
  ['revoke', 'ann Delegate vm1', 'conflict', "on 'vm1' itself"],
  ['revoke', 'bobb UserRole vm1', 'unknown-user', "unknown user or group 'bobb'"],
])('a %s of %s fails, and the rest of its list with it', (verb, line, code, message) => {
  const site = siteWith('ann Delegate cluster1', 'User1 UserRole vm1');
  const before = site.engine.toConfig();
  const sound = verb === 'grant' ? 'bob UserRole host1' : 'User1 UserRole vm1';
  expect(() => site[verb]('ann', list(sound, line))).toThrow(failure(code, message));
  expect(site.engine.toConfig()).toEqual(before);
});

test('the last SuperUser permission stays, even when one list removes several', () => {
  const site = siteWith('ann SuperUser System', 'bob SuperUser System');
  const refusal = failure('conflict', 'the last SuperUser');
  expect(() => site.revoke('ann', list('bob SuperUser System', 'ann SuperUser System'))).toThrow(refusal);
  site.revoke('ann', list('ann SuperUser System'));
  expect(() => site.revoke('bob', list('bob SuperUser System'))).toThrow(refusal);
});

test("Everyone's permissions can be removed anywhere but on System", () => {
  const site = siteWith('ann SuperUser System', 'Everyone UserProfileEditor System', 'Everyone UserRole vm1');
  expect(() => site.revoke('ann', list('Everyone UserProfileEditor System'))).toThrow(failure('conflict', 'Everyone'));
  site.revoke('ann', list('Everyone UserRole vm1'));
  expect(site.can('bob', 'RUN_VM', 'vm1')).toBe(false);
});

test("a near miss among the site's names is a suggestion, and no part of the message", () => {
  const site = siteWith('ann SuperUser System');
  const hiding = (suggestion) => expect.objectContaining({ suggestion, message: expect.not.stringContaining('mean') });
  expect(() => site.grant('ann', list('bobb UserRole vm1'))).toThrow(hiding('bob'));
  expect(() => site.grant('ann', list('bob UserRole cluster11'))).toThrow(hiding('cluster1'));
});
