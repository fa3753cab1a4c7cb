import { expect, test } from 'vitest';
import { namesOf } from '../../../src/system-api/naming.js';
import { DISK, LAB, USERS, WEB, zoneWith } from './zone.js';

const namesWith = (fields = {}) => namesOf(zoneWith(fields).engine);

test('users, groups and objects go by name, in and out', () => {
  const names = namesWith();
  expect(['ida', '#3', '@lab', '@users', '*', 'nobody'].map(names.subjectOf)).toEqual([
    '2',
    '3',
    '@100',
    '@1',
    '*',
    'nobody',
  ]);
  expect(['2', '@100', '@0', '@55'].map(names.subject)).toEqual(['ida', '@lab', '@oneadmin', '@55']);
  const paths = ['/IMAGE/6', '/USER/3', '/acl/VM/group/100'];
  expect(['image/disk/', '/user/joe', '/acl/vm/group/lab'].map(names.pathOf)).toEqual(paths);
  expect(paths.map(names.path)).toEqual(['/IMAGE/disk', '/USER/joe', '/acl/VM/group/lab']);
});

test('a name that two of a type have is an error, and they are printed by id until one goes', () => {
  const one = zoneWith({ objects: [DISK, { ...DISK, id: 7 }, { ...WEB, name: 'disk' }] });
  const names = namesOf(one.engine);
  expect(['/IMAGE/6', '/VM/9'].map(names.path)).toEqual(['/IMAGE/6', '/VM/disk']);
  expect(() => names.pathOf('/IMAGE/disk')).toThrow('could be IMAGE 6 or IMAGE 7');
  one.apply([{ op: 'remove', object: '/IMAGE/7' }]);
  expect(names.path('/IMAGE/6')).toBe('/IMAGE/disk');
});

test("a number is never an object's name, and is a user's only if it is nobody's id", () => {
  const users = [...USERS, { id: 4, name: '2', groups: [1] }, { id: 5, name: '8812', groups: [1] }];
  const names = namesWith({ users, objects: [{ ...DISK, name: '7' }] });
  expect(() => names.pathOf('/IMAGE/7')).toThrow("unknown IMAGE '7'");
  expect([names.subjectOf('2'), names.subject('4'), names.subjectOf('8812')]).toEqual(['2', '4', '5']);
});

test('a name that would be read as a group or a glob is not used', () => {
  const names = namesWith({ users: [{ id: 4, name: '@qa', groups: [1] }], objects: [{ ...DISK, name: 'd*' }] });
  expect([names.subjectOf('@qa'), names.subject('4'), names.path('/IMAGE/6')]).toEqual(['@qa', '4', '/IMAGE/6']);
});

test('an unknown object is an error, with the near miss apart', () => {
  const { pathOf } = namesWith();
  expect(() => pathOf('/IMAGE/disc')).toThrow(
    expect.objectContaining({ code: 'unknown-object', message: "unknown IMAGE 'disc'", suggestion: 'disk' }),
  );
  expect(() => pathOf('/IMAGE/6/x')).toThrow('unknown IMAGE');
  expect(() => pathOf('/MARKETPLACE/0')).toThrow('the export has no MARKETPLACE; add `onemarket list -x`');
});

test('an action on a VM is the right that it needs', () => {
  const { privilegeOf } = namesWith({ vmActions: { hold: 'USE' } });
  expect(['reboot', 'migrate', 'hold', 'use'].map((word) => privilegeOf(word, '/VM/9'))).toEqual([
    'MANAGE',
    'ADMIN',
    'USE',
    'USE',
  ]);
  expect(privilegeOf('reboot', '/IMAGE/6')).toBe('reboot');
});

test('entries and policies are told as the rules, modes and locks that they are', () => {
  const names = namesWith({ objects: [LAB, { ...WEB, lock: 'ADMIN', lockOwner: 3 }], rules: ['* VM/@100 CREATE'] });
  expect([
    names.entry({ path: '/VM/9', subject: '@100', role: 'u--' }),
    names.entry({ path: '/VM', subject: '2', role: 'CREATE' }),
    names.entry({ path: '/VM/9', subject: '2!ci', role: 'USE' }),
    names.policy('ADMIN lock on VM 9'),
    names.policy('USE lock on VM 9'),
  ]).toEqual([
    'the group digit of mode 640 on /VM/web',
    'rule 0 (* VM/@100 CREATE #0)',
    undefined,
    'the ADMIN lock that joe holds on /VM/web',
    undefined,
  ]);
});

test('each object lies under its type', () => {
  expect([...zoneWith().objects()].slice(0, 2)).toEqual([
    { path: '/VM', type: 'resource type', name: 'VM' },
    { path: '/VM/9', type: 'VM', name: 'web', parent: '/VM' },
  ]);
});
