// The worked examples of OpenNebula's "Permissions and ACLs" page.

import { expect, test } from 'vitest';
import { installRules, OpenNebula } from '../../../src/systems/opennebula/index.js';

const letters = (one, user, target) =>
  ['USE', 'MANAGE', 'ADMIN'].map((right) => (one.can(user, right, target) ? right[0].toLowerCase() : '-')).join('');
const closed = (type, id, group, more = {}) => ({ type, id, owner: 0, group, mode: '000', ...more });
const rows = (one) =>
  one
    .ruleTable()
    .split('\n')
    .map((row) => row.trim().replace(/ +/g, ' '));

const [OWNER, COLLEAGUE, STRANGER] = [2, 3, 4];
const users = [
  { id: 0, groups: [0] },
  { id: OWNER, groups: [1] },
  { id: COLLEAGUE, groups: [1] },
  { id: STRANGER, groups: [100] },
];
const held = (one, target) => [OWNER, COLLEAGUE, STRANGER].map((user) => letters(one, user, target)).join(' ');

test.each([
  ['TEMPLATE', 0],
  ['IMAGE', 2],
])('under 640 the owner manages %s %i and the group uses it', (type, id) => {
  const one = new OpenNebula({ users, objects: [{ type, id, owner: OWNER, group: 1, mode: '640' }] });
  expect(held(one, { type, id })).toBe('um- u-- ---');
});

test('chmod to 664, 644 and 607', () => {
  const template = { type: 'TEMPLATE', id: 0 };
  const one = new OpenNebula({ users, objects: [{ ...template, owner: OWNER, group: 1, mode: '640' }] });
  one.chmod(OWNER, template, '664');
  expect(held(one, template)).toBe('um- um- u--');
  one.chmod(OWNER, template, '644');
  expect(held(one, template)).toBe('um- u-- u--');
  expect(() => one.chmod(OWNER, template, '607')).toThrow('Not authorized to perform ADMIN TEMPLATE [0]');
  one.chmod(0, template, '607');
  expect(one.object(template).mode).toBe('607');
  expect(held(one, template)).toBe('uma uma uma');
});

test('without other permissions, only an administrator changes the last digit', () => {
  const vm = { type: 'VM', id: 0 };
  const one = new OpenNebula({ users, enableOther: false, objects: [{ ...vm, owner: OWNER, group: 1, mode: '600' }] });
  expect(() => one.chmod(OWNER, vm, '604')).toThrow("Only administrators may change the 'other' permissions");
  one.chmod(0, vm, '604');
  one.chmod(OWNER, vm, '664');
  expect(held(one, vm)).toBe('um- um- u--');
});

test.each([
  ['177', OWNER, 1, true, '600'],
  ['137', OWNER, 1, true, '640'],
  ['113', OWNER, 1, true, '664'],
  ['000', OWNER, 1, true, '666'],
  ['000', OWNER, 1, false, '660'],
  ['000', 0, 1, false, '777'],
  ['000', OWNER, 0, false, '777'],
])('umask %s for owner %i in group %i, other permissions %s, leaves %s', (umask, owner, group, enableOther, mode) => {
  expect(new OpenNebula({ users, umask, enableOther }).addObject({ type: 'VM', id: 0, owner, group }).mode).toBe(mode);
});

test("a user's umask replaces the default", () => {
  const one = new OpenNebula({ users: [{ id: 2, groups: [1], umask: '113' }] });
  expect(one.addObject({ type: 'VM', id: 0, owner: 2, group: 1 }).mode).toBe('664');
});

test('delete-recreate can be made to need USE in place of ADMIN', () => {
  const world = { users, objects: [{ type: 'VM', id: 0, owner: OWNER, group: 1, mode: '640' }] };
  expect(new OpenNebula(world).canVm(OWNER, 'delete-recreate', 0)).toBe(false);
  const one = new OpenNebula({ ...world, vmActions: { 'delete-recreate': 'USE' } });
  expect(one.canVm(COLLEAGUE, 'delete-recreate', 0)).toBe(true);
  expect([OWNER, COLLEAGUE].map((user) => one.canVm(user, 'reboot', 0))).toEqual([true, false]);
});

const image = { type: 'IMAGE', id: 2 };
const withImage = () => new OpenNebula({ users, objects: [{ ...image, owner: 4, group: 1, mode: '770' }] });

test('a locked image cannot be deleted until it is unlocked', () => {
  const one = withImage();
  one.lock(4, image);
  expect(() => one.assert(4, 'MANAGE', image)).toThrow('User [4] : Not authorized to perform MANAGE IMAGE [2].');
  expect(() => one.assert(0, 'MANAGE', image)).toThrow('IMAGE is locked. [2]');
  expect(one.can(4, 'USE', image, { lockExempt: true })).toBe(true);
  one.unlock(4, image);
  expect(letters(one, 4, image)).toBe('uma');
});

test.each([
  ['USE', '---'],
  ['ALL', '---'],
  ['MANAGE', 'u--'],
  ['ADMIN', 'um-'],
])('a lock at %s leaves %s', (level, left) => {
  const one = withImage();
  one.lock(4, image, level);
  expect([letters(one, 4, image), letters(one, 0, image)]).toEqual([left, left]);
});

test('only its holder or oneadmin lifts a lock', () => {
  const one = withImage();
  one.lock(COLLEAGUE, image);
  expect(() => one.unlock(4, image)).toThrow("another user's");
  one.unlock(0, image);
  expect(one.object(image).lock).toBe(null);
});

test.each('VM NET IMAGE TEMPLATE DOCUMENT VROUTER MARKETPLACEAPP HOOK VMGROUP VNTEMPLATE'.split(' '))(
  'a %s can be locked',
  (type) => {
    const one = new OpenNebula({ users, objects: [{ type, id: 1, owner: 0, group: 0 }] });
    one.lock(0, { type, id: 1 }, 'MANAGE');
    expect(letters(one, 0, { type, id: 1 })).toBe('u--');
  },
);

test.each([
  [5, 103],
  [3, 100],
])("user %i uses and manages group %i's images and templates", (user, group) => {
  const objects = [
    closed('IMAGE', 1, group),
    closed('TEMPLATE', 1, group),
    closed('IMAGE', 2, 1),
    closed('VM', 1, group),
  ];
  const world = {
    users: [{ id: user, groups: [1] }],
    objects,
    rules: [`#${user} IMAGE+TEMPLATE/@${group} USE+MANAGE #0`],
  };
  expect(objects.map((object) => letters(new OpenNebula(world), user, object))).toEqual(['um-', 'um-', '---', '---']);
  expect(letters(new OpenNebula({ ...world, zone: 100 }), user, objects[0])).toBe('---');
});

test('group 105 creates virtual resources', () => {
  const one = new OpenNebula({
    users: [...users, { id: 9, groups: [1, 105] }],
    rules: ['@105 VM+NET+IMAGE+TEMPLATE/* CREATE'],
  });
  const creates = (user) =>
    ['VM', 'NET', 'IMAGE', 'TEMPLATE', 'HOST'].filter((type) => one.can(user, 'CREATE', { type }));
  expect([creates(9), creates(OWNER)]).toEqual([['VM', 'NET', 'IMAGE', 'TEMPLATE'], []]);
});

test.each([
  ['@106 NET/#47 USE', ['u-- --- --- ---', '--- --- --- ---']],
  ['* NET/#47 USE', ['u-- --- --- ---', 'u-- --- --- ---']],
  ['* NET/@47 USE', ['--- u-- --- ---', '--- u-- --- ---']],
  ['@106 HOST/%100 MANAGE', ['--- --- -m- ---', '--- --- --- ---']],
])('%s', (rule, expected) => {
  const objects = [
    closed('NET', 47, 0),
    closed('NET', 1, 47),
    { type: 'HOST', id: 1, clusters: [100] },
    { type: 'HOST', id: 100, clusters: [0] },
  ];
  const one = new OpenNebula({
    users: [
      { id: 6, groups: [106] },
      { id: 7, groups: [1] },
    ],
    objects,
    rules: [rule],
  });
  expect([6, 7].map((user) => objects.map((object) => letters(one, user, object)).join(' '))).toEqual(expected);
});

test('the listing of five rules and a new one', () => {
  const one = new OpenNebula({
    rules: [
      '@1 VM+IMAGE+TEMPLATE+DOCUMENT+SECGROUP/* CREATE *',
      '* ZONE/* USE *',
      '* MARKETPLACE+MARKETPLACEAPP/* USE *',
      '@1 HOST/* MANAGE #0',
      '@1 NET+DATASTORE/* USE #0',
    ],
  });
  expect(one.addRule('@106 IMAGE/#31 USE')).toBe(5);
  expect(one.ruleTable().split('\n')).toEqual([
    '  ID     USER RES_VHNIUTGDCOZSvRMAPtB   RID OPE_UMAC  ZONE',
    '   0       @1     V--I-T---O-S-------     *     ---c     *',
    '   3       @1     -H-----------------     *     -m--    #0',
    '   4       @1     --N----D-----------     *     u---    #0',
    '   5     @106     ---I---------------   #31     u---    #0',
    '   1        *     ----------Z--------     *     u---     *',
    '   2        *     --------------MA---     *     u---     *',
  ]);
});

test('the default rules of a group and of its admin', () => {
  const one = new OpenNebula({ rules: installRules });
  one.addGroup(100);
  one.addUser({ id: 2, groups: [100] });
  one.addGroupAdmin(2, 100);
  expect(rows(one).filter((row) => Number.parseInt(row, 10) >= 6)).toEqual([
    '10 #2 ----U-------------- @100 umac *',
    '11 #2 V-NI-T---O-S-R--P-B @100 um-- *',
    '12 #2 -------------R----- * ---c *',
    '13 #2 ------G------------ #100 -m-- *',
    '6 @100 -H----------------- * -m-- #0',
    '7 @100 --N---------------- * u--- #0',
    '8 @100 -------D----------- * u--- #0',
    '9 @100 V--I-T---O-S-R--P-B * ---c *',
  ]);
  expect(one.can(2, 'CREATE', { type: 'USER' })).toBe(true);
  one.removeGroupAdmin(2, 100);
  expect([one.can(2, 'CREATE', { type: 'USER' }), one.rules().length]).toEqual([false, 10]);
});

test("oneadmin and oneadmin's group may do anything", () => {
  const one = new OpenNebula({
    users: [
      { id: 0, groups: [1] },
      { id: 8, groups: [1, 0] },
    ],
    objects: [closed('VM', 1, 100)],
  });
  for (const user of [0, 8]) {
    expect([letters(one, user, { type: 'VM', id: 1 }), one.can(user, 'CREATE', { type: 'ZONE' })]).toEqual([
      'uma',
      true,
    ]);
  }
});

test('a narrower rule takes nothing away', () => {
  const rules = ['@108 IMAGE/#45 USE+MANAGE', '#7 IMAGE/#45 USE'];
  const one = new OpenNebula({ users: [{ id: 7, groups: [108] }], objects: [closed('IMAGE', 45, 0)], rules });
  expect(letters(one, 7, { type: 'IMAGE', id: 45 })).toBe('um-');
});

test.each([
  ['*', false],
  ['%100', false],
  ['#1', true],
  ['@103', true],
])('does NET/%s reach a reservation? %s', (selector, reaches) => {
  const allows = (reservation) => {
    const net = closed('NET', 1, 103, { clusters: [100], reservation });
    return new OpenNebula({ users, objects: [net], rules: [`* NET/${selector} USE`] }).can(OWNER, 'USE', net);
  };
  expect([allows(false), allows(true)]).toEqual([true, reaches]);
});

test("a reservation's mode counts as usual", () => {
  const net = { type: 'NET', id: 1, owner: OWNER, group: 1, mode: '640', reservation: true };
  expect(held(new OpenNebula({ users, objects: [net] }), net)).toBe('um- u-- ---');
});
