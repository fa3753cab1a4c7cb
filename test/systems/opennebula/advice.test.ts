import { describe, expect, test } from 'vitest';
import { installRules } from '../../../src/systems/opennebula/index.js';
import { DISK, LAB, USERS, WEB, zoneWith } from './zone.js';

describe('remedies', () => {
  const commands = (fields, ...question) =>
    [...zoneWith(fields).remedies(...question)].map((each) => each.commands.join('; '));

  test("an owner's digit comes before a rule", () => {
    expect(commands({}, '2', '/VM/9', 'ADMIN')).toEqual(['onevm chmod 9 740', 'oneacl create "#2 VM/#9 ADMIN"']);
    expect(commands({}, '3', '/NET', 'CREATE')).toEqual(['oneacl create "#3 NET/* CREATE"']);
  });

  test('a disabled account and a lock are cleared first', () => {
    const world = { users: [{ id: 3, groups: [1], enabled: false }], objects: [{ ...DISK, type: 'NET', lock: 'USE' }] };
    const clearing = 'oneuser enable 3; onevnet unlock 6';
    expect(commands(world, '3', '/NET/6', 'USE')).toEqual([clearing, `${clearing}; oneacl create "#3 NET/#6 USE"`]);
  });

  test('nothing is offered that OpenNebula would refuse', () => {
    const objects = [
      { ...DISK, mode: '200', lock: 'MANAGE' },
      { ...WEB, lock: 'USE' },
      { type: 'HOOK', id: 1 },
    ];
    const world = { objects, rules: ['#3 VM/#9 USE'] };
    expect(commands(world, '2', '/IMAGE/6', 'USE')).toEqual(['oneacl create "#2 IMAGE/#6 USE"']);
    expect(commands(world, '3', '/VM/9', 'USE')).toEqual(['onevm unlock 9']);
    expect(commands(world, '3', '/HOOK/1', 'USE')).toEqual(['oneuser addgroup 3 0']);
    expect(commands(world, '3', '/acl/HOST/group/1', 'USE')).toEqual([]);
  });
});

describe('lint', () => {
  const RESERVED = { ...DISK, type: 'NET', reservation: true, clusters: [0] };
  const findings = (rules, objects = []) =>
    [...zoneWith({ objects: [LAB, DISK, RESERVED, ...objects], rules: ['@1 DOCUMENT/* CREATE', ...rules] }).lint()].map(
      ({ code, message }) => `${code}: ${message}`,
    );

  test('a fresh installation with a group and its admin has no finding', () => {
    const one = zoneWith({
      users: [USERS[0], { id: 1, name: 'serveradmin', groups: [0] }],
      objects: [],
      rules: installRules,
    });
    expect([...one.lint()]).toEqual([]);
    one.apply([
      { op: 'addGroup', name: 'qa' },
      { op: 'addUser', name: 'kim', groups: ['qa'] },
      { op: 'addUser', name: 'lee' },
      { op: 'addGroupAdmin', user: 'kim', group: 'qa' },
    ]);
    expect([...one.lint()]).toEqual([]);
  });

  test.each([
    [['@1 IMAGE/@100 USE+MANAGE', '#3 IMAGE/#6 USE'], /^no-effect: rule 2 .* rule 1 /],
    [['#3 VM/* USE', '#3 IMAGE/* USE', '#3 VM+IMAGE/* USE'], /^no-effect: rule 3 .* rule 1 .* rule 2 /],
    [['#2 IMAGE/#6 MANAGE'], /^no-effect: .* the mode 600/],
    [['#3 IMAGE/#6 CREATE'], /^no-effect: .* a new object has no id/],
    [['@0 VM/* USE'], /^no-effect: .* an administrator/],
    [['#40 VM/* USE'], /^dangling-user: .* user 40/],
    [['@140 VM/* USE'], /^dangling-group: .* group 140/],
    [['#3 IMAGE/#40 USE'], /^unknown-path: .* IMAGE 40/],
    [['* HOST/* USE+ADMIN'], /^too-open: .* everyone ADMIN on HOST/],
    [['@100 USER/* MANAGE'], /^self-escalation: .* @lab manage the account of oneadmin/],
  ])('%j is %s', (rules, finding) => {
    expect(findings(rules)).toEqual([expect.stringMatching(finding)]);
  });

  test.each([
    ['a reservation, which * and % miss', ['#3 NET/* USE', '#3 NET/#6 USE', '#3 NET/@100 MANAGE', '@1 NET/* MANAGE']],
    ['more zones', ['@1 VM/* USE', '#3 VM/* USE *']],
    ['another zone', ['* VM/* ADMIN #100']],
    ['a type that was not exported', ['#3 TEMPLATE/#40 USE']],
    ['users who are no administrators', ['#3 USER/@100 MANAGE']],
  ])('a rule for %s is no finding', (_, rules) => {
    expect(findings(rules)).toEqual([]);
  });

  test('a mode may let everyone use an object, but not manage it', () => {
    expect(findings([], [{ ...WEB, mode: '644' }])).toEqual([]);
    expect(findings([], [{ ...WEB, mode: '646' }])).toEqual([
      'too-open: the mode 646 gives everyone MANAGE on /VM/web',
    ]);
  });

  test('a user with no more than a look at the zones can reach nothing', () => {
    expect([...zoneWith({ rules: ['* ZONE/* USE *'] }).lint()]).toMatchObject([{ code: 'unreachable', subject: '3' }]);
  });
});
