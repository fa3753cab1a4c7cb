import { describe, expect, test } from 'vitest';
import { defineModel, Engine } from '../../../src/index.js';
import { engineFrom, failure } from '../../support/engines.js';

const engine = engineFrom(`
  user:joe@pve:1:0:
  user:ann@pve:1:0:
  user:hr@pve:1:0:
  user:boss@pve:1:0:
  token:joe@pve!ci:0:0:
  token:root@pam!ci:0:0:
  group:staff:ann@pve:
  group:admins:boss@pve:
  acl:1:/vms:joe@pve:PVEVMUser:
  acl:1:/vms/100:joe@pve:NoAccess:
  acl:1:/vms/200:joe@pve:PVEVMAdmin:
  acl:1:/pool/dev:joe@pve:PVEAdmin:
  acl:1:/storage/mine:joe@pve:PVEAdmin:
  acl:1:/access/groups/staff:hr@pve:PVEUserAdmin:
  acl:1:/access/groups/missing:hr@pve:PVEUserAdmin:
  acl:1:/access/realm/pve:hr@pve:PVEUserAdmin:
  acl:1:/access:boss@pve:Administrator:
`);
const decide = (check, params, subject = 'joe@pve') => engine.authorize(subject, { check }, params);
const onVm = (...rest) => ['perm', '/vms/{vmid}', ...rest];
const [YES, NO] = [
  ['perm', '/vms', ['VM.Audit']],
  ['perm', '/', ['Sys.Audit']],
];

describe('perm', () => {
  test("needs all its privileges; a refusal has Proxmox's message and all that is missing", () => {
    expect(decide(onVm(['VM.Audit', 'VM.Console']), { vmid: 101 })).toEqual({ allowed: true });
    expect(decide(onVm(['VM.Audit', 'VM.Clone', 'VM.Migrate']), { vmid: '101' })).toEqual({
      allowed: false,
      reason: 'denied',
      message: 'Permission check failed (/vms/101, VM.Clone)',
      missing: [
        { path: '/vms/101', privilege: 'VM.Clone' },
        { path: '/vms/101', privilege: 'VM.Migrate' },
      ],
    });
  });

  test("with 'any' needs one", () => {
    const check = onVm(['VM.Clone', 'VM.Audit'], 'any', 1);
    expect(decide(check, { vmid: 101 }).allowed).toBe(true);
    expect(decide(check, { vmid: 100 }).message).toBe('Permission check failed (/vms/100, VM.Clone|VM.Audit)');
    expect(decide(check.with(4, 0), { vmid: 101 }).allowed).toBe(false);
  });

  test.each([undefined, null, ''])('a parameter that is %j becomes -, unless it is required', (vmid) => {
    expect(decide(onVm(['VM.Clone']), { vmid }).message).toContain('(/vms/-, ');
    expect(decide(onVm(['VM.Audit']), { vmid }).allowed).toBe(true);
    expect(decide(onVm(['VM.Audit'], 'require_param', 'vmid'), { vmid }).allowed).toBe(false);
    expect(decide(onVm(['VM.Audit'], 'require-param', 'vmid'), { vmid }).allowed).toBe(false);
  });
});

describe('a parameter cannot steer a check', () => {
  const steering = [
    '0100',
    '+100',
    '100 ',
    '100\n',
    '1e2',
    '0x64',
    '100.0',
    '１００',
    '-',
    '101/../100',
    '101/',
    '..',
    '%31',
  ];

  test.each([...steering, 100.5, -100, 1e21, Number.NaN, true, [101], { id: 101 }].map((vmid) => [vmid]))(
    'vmid %j',
    (vmid) => {
      expect(decide(onVm(['VM.Audit']), { vmid }).reason).toBe('bad-parameter');
      expect(decide(['perm', '/{type}/{vmid}', ['VM.Audit']], { type: 'vms', vmid }).reason).toBe('bad-parameter');
      expect(decide(['or', YES, onVm(['VM.Audit'])], { vmid }).reason).toBe('bad-parameter');
    },
  );

  test.each([
    ['/storage/{x}', 'mine', true],
    ['/storage/{x}', 'mine/other', false],
    ['/storage/mine/{x}', '..', false],
    ['/storage/mine/.{x}', '.', false],
    ['/storage/mine/{x}', 'a'.repeat(1024), false],
    ['/pool/{x}', 'dev/web', true],
    ['/pool/{x}', 'dev/../prod', false],
    ['/pool/{x}', 'dev/', false],
    ['{x}', 'vms//101/', true],
    ['{x}', '/vms/0100', false],
    ['{x}', '/vms/101/../100', false],
    ['/vms/0{x}', '100', false],
    ['/vms/new/{x}', 'a', true],
  ])('%s with %s', (template, x, allowed) => {
    expect(decide(['perm', template, ['VM.Audit']], { x })).toMatchObject(
      allowed ? { allowed } : { reason: 'bad-parameter' },
    );
  });

  test.each([new Map([['vmid', 100]]), new URLSearchParams('vmid=100'), 'vmid=100', null])(
    'params as %s throw',
    (params) => {
      expect(failure(() => decide(onVm(['VM.Audit']), params))).toContain('must be a plain object');
    },
  );
});

test('and and or are plain logic, and gather all that is missing once', () => {
  expect(decide(['or', ['and', NO, YES], YES]).allowed).toBe(true);
  expect(decide(['and', YES, ['or', NO, YES]]).allowed).toBe(true);
  const other = ['perm', '/nodes', ['Sys.Modify']];
  const missing = [
    { path: '/', privilege: 'Sys.Audit' },
    { path: '/nodes', privilege: 'Sys.Modify' },
  ];
  expect(decide(['and', YES, NO, other, NO])).toMatchObject({
    message: 'Permission check failed (/, Sys.Audit)',
    missing,
  });
  expect(decide(['or', NO, other])).toMatchObject({ message: 'Permission check failed', missing });
});

test.each([
  ['/vms/200', undefined],
  ['/pool/dev/', undefined],
  ['/storage/mine', undefined],
  ['/vms/101', '(/vms/101, Permissions.Modify|VM.Allocate)'],
  ['/vms', '(/vms, Permissions.Modify)'],
  ['', '(/access, Permissions.Modify)'],
  [undefined, '(/access, Permissions.Modify)'],
])('perm-modify on %j', (path, refusal) => {
  expect(decide(['perm-modify', '{path}'], { path }).message).toBe(refusal && `Permission check failed ${refusal}`);
});

test("in a model of one's own, no other privilege stands for Permissions.Modify, whatever its name", () => {
  const model = defineModel({
    privileges: ['Permissions.Modify', 'VM.Allocate'],
    roles: { Maker: ['VM.Allocate'] },
    inheritance: 'replace',
  });
  const own = new Engine(model, { users: [{ id: 'ann' }], entries: [{ path: '/', subject: 'ann', role: 'Maker' }] });
  expect(own.authorize('ann', { check: ['perm-modify', '/vms/100'] }).missing).toEqual([
    { path: '/vms/100', privilege: 'Permissions.Modify' },
  ]);
});

test('perm-modify on the empty path asks for /access', () => {
  expect(decide(['perm-modify', ''], {}, 'boss@pve').allowed).toBe(true);
});

test('userid-param self is the caller, and never a token', () => {
  const self = (subject, userid) => decide(['userid-param', 'self'], { userid }, subject).allowed;
  expect([self('joe@pve', 'joe@pve'), self('joe@pve', 'ann@pve'), self('joe@pve', undefined)]).toEqual([
    true,
    false,
    false,
  ]);
  expect([self('joe@pve!ci', 'joe@pve'), self('joe@pve!ci', 'joe@pve!ci')]).toEqual([false, false]);
});

test("userid-param Realm.AllocateUser asks on the realm after the last '@'", () => {
  const ask = (userid) => decide(['userid-param', 'Realm.AllocateUser'], { userid }, 'hr@pve');
  expect(ask('new@example.org@pve').allowed).toBe(true);
  expect(ask('new@pve@pam').message).toBe('Permission check failed (/access/realm/pam, Realm.AllocateUser)');
  expect(ask('new@pve/x').reason).toBe('bad-userid');
});

test.each([
  ['hr@pve', [], { userid: 'ann@pve' }, undefined],
  ['hr@pve', [], { userid: 'boss@pve' }, 'Permission check failed'],
  ['boss@pve', [], { userid: 'joe@pve' }, undefined],
  ['boss@pve', [], { userid: 'new@pve' }, "no such user ('new@pve')"],
  ['hr@pve', ['create'], { userid: 'new@pve', groups: 'staff' }, undefined],
  ['hr@pve', ['create'], { groups: ['staff'] }, undefined],
  ['hr@pve', ['create'], { groups: 'staff;admins' }, 'Permission check failed (/access/groups/admins, User.Modify)'],
  ['hr@pve', ['create'], { groups: 'missing' }, 'Permission check failed (/access/groups/missing, User.Modify)'],
  ['hr@pve', ['create'], { groups: ',' }, 'Permission check failed (/access/groups, User.Modify)'],
  ['hr@pve', ['update'], { userid: 'ann@pve', groups: 'staff' }, undefined],
  ['hr@pve', ['update'], { userid: 'boss@pve', groups: 'staff' }, 'Permission check failed'],
])('userid-group for %s with %j and %j', (subject, mode, params, message) => {
  const options = mode.flatMap((value) => ['groups_param', value]);
  expect(decide(['userid-group', ['User.Modify'], ...options], params, subject).message).toBe(message);
});

test.each([
  [{ user: 'world' }, [undefined, undefined, undefined, undefined]],
  [{ user: 'all', check: NO }, ['unauthenticated', undefined, undefined, undefined]],
  [{ user: 'all', allowtoken: 0 }, ['unauthenticated', undefined, 'token-refused', undefined]],
  [{ check: ['userid-param', 'self'] }, ['unauthenticated', 'denied', 'denied', undefined]],
  [{ user: 'root' }, ['unauthenticated', 'root-only', 'root-only', undefined]],
  [{ description: 'prose' }, ['unauthenticated', 'root-only', 'root-only', undefined]],
  [undefined, ['unauthenticated', 'root-only', 'root-only', undefined]],
])("%j for nobody, a user, root's token and root", (permissions, reasons) => {
  const subjects = [undefined, 'joe@pve', 'root@pam!ci', 'root@pam'];
  expect(subjects.map((subject) => engine.authorize(subject, permissions).reason)).toEqual(reasons);
  expect(subjects.map((subject) => engine.compile(permissions)(subject).reason)).toEqual(reasons);
});

test('an expression that is edited after use is compiled again', () => {
  const permissions = { check: ['perm', '/vms', ['VM.Console']] };
  expect(engine.authorize('joe@pve', permissions).allowed).toBe(true);
  permissions.check[2].push('VM.Migrate');
  expect(engine.authorize('joe@pve', permissions).allowed).toBe(false);
});

test('a compiled expression sees later changes', () => {
  const own = engineFrom('user:joe@pve:1:0:');
  const mayAudit = own.compile({ check: YES });
  own.apply([{ op: 'grant', path: '/', subject: 'joe@pve', role: 'PVEAuditor' }]);
  expect(mayAudit('joe@pve').allowed).toBe(true);
});

describe('a malformed expression is an error that points at the element, even for root', () => {
  const nested = (depth) => (depth === 1 ? YES : ['and', nested(depth - 1)]);
  const cyclic = ['and'];
  cyclic.push(cyclic);

  test.each([
    [[], 'check: expected an expression'],
    [['and'], "check: 'and' needs at least one operand"],
    [['or', YES, ['and']], "check[2]: 'and' needs at least one operand"],
    [['and', YES, 'perm'], 'check[2]: expected an expression'],
    [['prem', '/', ['VM.Audit']], "check[0]: unknown operator 'prem'"],
    [['perm', '/', []], 'check[2]: expected a list of one or more privileges'],
    [['perm', '/', 'VM.Audit'], 'check[2]: expected a list of one or more privileges'],
    [
      ['and', YES, onVm(['VM.Audit', 'VM.Consol'])],
      "check[2][2][1]: unknown privilege 'VM.Consol'; did you mean 'VM.Console'?",
    ],
    [['perm', '/vms/{vmid', ['VM.Audit']], "check[1]: invalid path '/vms/{vmid'"],
    [['perm', '/vms/:vmid', ['VM.Audit']], "check[1]: invalid path '/vms/:vmid'"],
    [['perm', '', ['VM.Audit']], "check[1]: invalid path ''"],
    [onVm(['VM.Audit'], 'all', 1), "check[3]: unknown option 'all'"],
    [onVm(['VM.Audit'], 'any'), "check[4]: option 'any' must be"],
    [onVm(['VM.Audit'], 'any', 0, 'any', 1), "check[5]: option 'any' is given twice"],
    [['userid-param', 'me'], "check[1]: expected 'self' or 'Realm.AllocateUser'"],
    [['userid-group', ['User.Modify'], 'groups_param', 'new'], "check[3]: option 'groups_param' must be"],
    [['perm-modify'], 'check[1]: expected a path'],
    [nested(17), 'nested more than 16 deep'],
    [cyclic, 'nested more than 16 deep'],
    [null, "permissions: 'check' must be a list, not null"],
  ])('%#', (check, message) => {
    expect(failure(() => decide(check, {}, 'root@pam'))).toContain(message);
  });

  test('16 levels are allowed', () => {
    expect(decide(nested(16)).allowed).toBe(true);
  });

  test.each([
    [{ chek: YES }, "unknown field 'chek'; did you mean 'check'?"],
    [{ user: 'any' }, "'user' must be 'world' or 'all' or 'root'"],
    [YES, 'expected an object, not a list'],
  ])('%j', (permissions, message) => {
    expect(failure(() => engine.authorize('joe@pve', permissions))).toContain(message);
  });
});

test('a parameter of any length is refused, and overflows no stack', () => {
  const engine = engineFrom('user:joe@pve:1:0:');
  const check = ['perm', '/pool/{poolid}', ['VM.Audit']];
  expect(engine.authorize('joe@pve', { check }, { poolid: `${'a/'.repeat(1e7)}!` }).reason).toBe('bad-parameter');
});
