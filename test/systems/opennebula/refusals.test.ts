import { expect, test } from 'vitest';
import { PermtreeError } from '../../../src/index.js';
import { OpenNebula } from '../../../src/systems/opennebula/index.js';

const vm = { type: 'VM', id: 1 };
const owned = { ...vm, owner: 2, group: 1 };
const users = [
  { id: 0, groups: [0] },
  { id: 2, groups: [1] },
];
const open = () => new OpenNebula({ users, objects: [owned], rules: ['* VM/* USE+CREATE', '* VM/#9 USE'] });

test('unknown users and objects are refused, by the engine too', () => {
  const one = open();
  expect([one.can(2, 'USE', vm), one.can(3, 'USE', vm), one.can(3, 'CREATE', { type: 'VM' })]).toEqual([
    true,
    false,
    false,
  ]);
  expect(one.engine.whoCan('/VM/9', 'USE')).toEqual([]);
  expect(one.engine.whoCan('/VM/1', 'CREATE')).toEqual([]);
});

test.each([
  ['#5 VM/* USE+USE', 'USE is repeated'],
  ['#5 GROUP+group/* MANAGE', 'GROUP is repeated'],
  ['#5 VM+/* USE', "has a '+' without a resource type"],
  ['#5 VM/*/ USE', "with one '/'"],
  ['#4294967296 VM/* USE', 'larger than 2147483647'],
  ['#5 VM/*', '3 or 4 parts, not 2'],
  ['%5 VM/* USE', 'the subject must be #ID, @ID or *'],
  ['#5 VM/* USE @0', 'the zone must be #ID or *'],
  ['#5 VNET/* USE', "did you mean 'NET'?"],
  ['#5 /* USE', 'it names no resource type'],
  ['#5 NET+VM/%1 USE', 'VM cannot be selected by cluster'],
  ['#5 HOST/@1 USE', 'HOST cannot be selected by group'],
  ['#5 USER+VM/#1 USE *', 'each zone has its own VM ids'],
  ['* vm/#09 use #0', 'already exists, with id 1'],
])('the rule %s: %s', (rule, message) => {
  expect(() => open().addRule(rule)).toThrow(message);
});

test.each([
  [null, 'world: expected an object'],
  [{ rule: [] }, "did you mean 'rules'?"],
  [{ users: [null] }, 'users[0]: expected an object'],
  [{ users: [{ id: 1, groups: [] }] }, 'needs at least the primary group'],
  [{ users: [users[0], users[0]] }, 'users[1]: user 0 is listed twice'],
  [{ objects: [owned, owned] }, 'objects[1]: VM [1] is listed twice'],
  [{ objects: [vm] }, "needs an 'owner' and a 'group'"],
  [{ objects: [{ ...owned, mode: 640 }] }, 'three octal digits'],
  [{ objects: [{ ...owned, locked: 'USE' }] }, "did you mean 'lock'?"],
  [{ objects: [{ ...owned, clusters: [1] }] }, 'cannot be in a cluster'],
  [{ objects: [{ type: 'HOST', id: 1, mode: '666' }] }, "fixed at '600'"],
  [{ objects: [{ type: 'HOST', id: 1, lock: 'USE' }] }, 'cannot be locked'],
  [{ rules: ['* VM/* USE', { id: 0, rule: '* NET/* USE' }] }, 'rule 0 is listed twice'],
  [{ vmActions: { migrat: 'USE' } }, "did you mean 'migrate'?"],
])('the world %j: %s', (world, message) => {
  expect(() => new OpenNebula(world)).toThrow(message);
});

test.each([
  ['can', ['2', 'USE', vm], 'the user must be a whole number'],
  ['can', [2, 'USE.exempt', vm], 'unknown right'],
  ['can', [2, 'USE', { type: 'acl', id: 1 }], 'unknown resource type'],
  ['can', [2, 'USE', { type: 'VM', id: '1/x' }], 'id must be a whole number'],
  ['can', [2, 'CREATE', vm], 'takes no id'],
  ['can', [2, 'USE', vm, { lockExempt: 'no' }], 'true or false'],
  ['can', [2, 'USE', null], 'the target must be an object'],
  ['canVm', [2, 'constructor', 1], 'unknown VM action'],
  ['chmod', [2, vm, '6400'], 'three octal digits'],
  ['chmod', [0, { type: 'USER', id: 2 }, '600'], 'is fixed'],
  ['lock', [2, { type: 'VM', id: 9 }], 'unknown object VM [9]'],
  ['unlock', [2, vm], 'is not locked'],
  ['removeRule', [7], 'unknown rule 7'],
  ['addGroup', [1], 'already exists'],
  ['addGroupAdmin', [2, 100], 'not in group 100'],
  ['removeGroupAdmin', [2, 1], 'not an admin'],
  ['remove', [{ type: 'GROUP', id: 1 }], 'user 2 is in it'],
  ['remove', [{ type: 'USER', id: 0 }], 'it is oneadmin'],
])('%s with %j: %s', (method, args, message) => {
  const attempt = () => open()[method](...args);
  expect(attempt).toThrow(PermtreeError);
  expect(attempt).toThrow(message);
});
