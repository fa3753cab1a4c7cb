import { describe, expect, test } from 'vitest';
import { parseDocument, parsePolicies } from '../../src/document.js';
import { defineModel, Engine, formatUserCfg, proxmox } from '../../src/index.js';
import { engineFrom, failure } from '../support/engines.js';

function under(...policies) {
  const engine = engineFrom(`
    user:joe@pve:1:0:
    user:ann@pve:1:0:
    token:joe@pve!own:0:1:
    token:joe@pve!full:0:0:
    group:ops:joe@pve:
    acl:1:/vms:@ops,joe@pve!own:PVEVMUser:
    acl:1:/vms/666:ann@pve:NoAccess:
  `);
  const defaults = { op: 'addPolicy', effect: 'deny', subjects: ['*'], privileges: ['VM.Con*'], paths: ['/vms/**'] };
  engine.apply(policies.map((policy, index) => ({ ...defaults, id: `p${index}`, ...policy })));
  return engine;
}
const who = (engine, path = '/vms/100', context = undefined) => engine.whoCan(path, 'VM.Console', context).join(' ');
const JOE = 'joe@pve joe@pve!full joe@pve!own';

test.each([
  [{ subjects: ['*'] }, ''],
  [{ subjects: ['@ops'] }, 'root@pam'],
  [{ subjects: ['joe@pve!full'] }, 'joe@pve joe@pve!own root@pam'],
  [{ subjects: [], roles: ['PVEVMUser'] }, 'root@pam'],
  [{ subjects: [], roles: ['PVEAuditor'] }, `${JOE} root@pam`],
  [{ privileges: ['VM.Config.*'] }, `${JOE} root@pam`],
  [{ effect: 'allow' }, `ann@pve ${JOE} root@pam`],
])('%j', (policy, allowed) => {
  expect(who(under(policy))).toBe(allowed);
});

test('a deny beats an allow, and NoAccess cancels one', () => {
  expect(who(under({ effect: 'allow' }, { subjects: ['ann@pve'] }))).not.toContain('ann');
  expect(who(under({ effect: 'allow' }), '/vms/666')).not.toContain('ann');
});

test('an allow never lifts a token above its user, and a separated token needs its own', () => {
  const allow = (...subjects) => who(under({ effect: 'allow', paths: ['/nodes'], subjects }), '/nodes');
  expect(allow('joe@pve!own', 'joe@pve!full')).toBe('root@pam');
  expect(allow('*')).toBe('ann@pve joe@pve joe@pve!full root@pam');
  expect(allow('joe@pve', 'joe@pve!own')).toBe(`${JOE} root@pam`);
});

test.each([
  ['/vms/100', ['/vms/100', 'vms//100/']],
  ['/vms/*', ['/vms/100', 'vms//100/', '/vms/200']],
  ['/vms/1*/**', ['/vms/100', 'vms//100/', '/vms/100/disk']],
  ['/**/disk', ['/vms/100/disk']],
  [{ regex: '/vms/[2-9]\\d+|/v' }, ['/vms/200']],
  ['*', ['/vms', '/vms/100', 'vms//100/', '/vms/200', '/vms/100/disk']],
])('the path pattern %j', (pattern, denied) => {
  const paths = ['/vms', '/vms/100', 'vms//100/', '/vms/200', '/vms/100/disk'];
  const allowed = paths.filter((path) => !denied.includes(path));
  expect(under({ paths: [pattern] }).filter('joe@pve', paths, 'VM.Console')).toEqual(allowed);
});

test('an allow does not make a malformed path valid', () => {
  expect(who(under({ effect: 'allow', paths: ['*'] }), '/vms/../x')).toBe('');
});

test('patterns that would make a backtracking matcher hang get an answer', () => {
  const engine = under({ paths: [{ regex: '/vms/(a+)+b' }, `/vms/${'*a'.repeat(30)}b`] });
  expect(engine.can('joe@pve', `/vms/${'a'.repeat(1000)}`, 'VM.Console')).toBe(true);
});

describe('conditions', () => {
  const office = { time: { weekday: [1, 2, 3, 4, 5], hour: [9, 18], zone: 'Europe/Vienna' } };
  const night = { time: { hour: [22, 6] } };
  const inside = { ip: { cidr: ['10.0.0.0/8', 'fd00::/8', '::ffff:192.0.2.0/120'], except: ['10.0.0.1'] } };
  const at = (time) => ({ time: new Date(time) });

  test.each([
    [office, at('2030-01-01T08:00Z'), true],
    [office, at('2030-01-01T07:59Z'), false],
    [office, at('2030-01-01T16:59Z'), true],
    [office, at('2030-01-01T17:00Z'), false],
    [office, at('2030-07-01T07:00Z'), true],
    [office, { time: Date.parse('2030-01-05T12:00Z') }, false],
    [{ time: { weekday: [0], zone: 'Asia/Tokyo' } }, at('2030-01-05T15:00Z'), true],
    [{ time: { weekday: [7] } }, at('2030-01-06T00:00Z'), true],
    [night, at('2030-01-01T00:30Z'), true],
    [night, at('2030-01-01T06:00Z'), false],
    [night, at('never'), undefined],
    [night, { time: '2030-01-01T00:30Z' }, undefined],
    [night, undefined, undefined],
    [inside, { ip: '10.1.2.3' }, true],
    [inside, { ip: '::ffff:10.1.2.3' }, true],
    [inside, { ip: '::ffff:a00:1' }, false],
    [inside, { ip: 'fd12::1' }, true],
    [inside, { ip: '192.0.2.9' }, true],
    [inside, { ip: '192.0.3.9' }, false],
    [inside, { ip: '012.1.2.3' }, undefined],
    [inside, {}, undefined],
    [{ mfa: true }, { mfa: true }, true],
    [{ mfa: false }, { mfa: true }, false],
    [{ mfa: true }, { mfa: 'yes' }, undefined],
    [{ ...inside, mfa: true }, { mfa: true }, undefined],
    [{ ...inside, mfa: true }, { mfa: false }, false],
  ])('%j in %j', (conditions, context, holds) => {
    expect(who(under({ effect: 'allow', conditions }), '/vms/100', context).includes('ann')).toBe(holds === true);
    expect(who(under({ conditions }), '/vms/100', context) === '').toBe(holds !== false);
  });
});

test('explain names the policy, and the fact that is missing', () => {
  const explain = (policy, subject) =>
    under({ conditions: { mfa: true }, ...policy }).explain(subject, '/vms/100', 'VM.Console');
  expect(explain({}, 'joe@pve!full')).toMatchObject({
    reason: 'policy-denies',
    message: expect.stringContaining("it is denied by policy 'p0' (the request has no mfa)"),
    sides: [{ policies: [{ id: 'p0', effect: 'deny', applies: true, unmet: [], missing: ['mfa'] }] }],
  });
  expect(explain({ effect: 'allow' }, 'ann@pve').message).toContain(
    "policy 'p0' would allow it, but the request has no mfa",
  );
  expect(explain({ effect: 'allow', conditions: {} }, 'ann@pve').reason).toBe('policy-allows');
});

test('in an expression a deny binds root, who still passes everything else', () => {
  const engine = under({ paths: ['/vms/100'], conditions: { mfa: false } });
  const open = (vmid, context) =>
    engine.authorize('root@pam', { check: ['perm', '/vms/{vmid}', ['VM.Console']] }, { vmid }, context);
  expect([open(100), open('0100'), open(101), open(100, { mfa: true })].map(({ allowed }) => allowed)).toEqual([
    false,
    false,
    true,
    true,
  ]);
  expect(engine.authorize('root@pam', { check: ['userid-param', 'self'] }, { userid: 'joe@pve' }).allowed).toBe(true);
});

test('a change of membership or of policies is seen by the next check', () => {
  const engine = under({ subjects: ['@ops'] }, { effect: 'allow', subjects: ['ann@pve'] });
  expect(who(engine)).toBe('ann@pve root@pam');
  engine.apply([{ op: 'addMember', group: 'ops', member: 'ann@pve' }]);
  expect(who(engine)).toBe('root@pam');
  engine.apply([
    { op: 'removePolicy', id: 'p0' },
    { op: 'removeUser', id: 'ann@pve' },
    { op: 'addUser', id: 'ann@pve' },
  ]);
  expect(who(engine)).toBe(`${JOE} root@pam`);
});

test.each([
  [{ subjects: [] }, "it needs 'subjects' or 'roles'"],
  [{ subjects: ['jo@pve'] }, "policy 'p0': unknown user 'jo@pve'"],
  [{ roles: ['PVEVmUser'] }, "did you mean 'PVEVMUser'?"],
  [{ privileges: ['Vm.*'] }, "'Vm.*' matches no privilege"],
  [{ privileges: ['VM.Consol'] }, "did you mean 'VM.Console'?"],
  [{ paths: [] }, "it needs 'paths'"],
  [{ paths: ['/vms/[12]'] }, "invalid path '/vms/[12]'"],
  [{ paths: ['/vms**'] }, 'must be a whole segment'],
  [{ paths: [{ regex: '(' }] }, 'invalid regular expression'],
  [{ effect: 'forbid' }, "'effect' must be 'allow' or 'deny'"],
  [{ conditions: { mfs: true } }, "unknown field 'mfs'"],
  [{ conditions: { time: { hour: [9, 12, 18] } } }, 'two hours'],
  [{ conditions: { time: { hour: [9, 9] } } }, 'span no time'],
  [{ conditions: { time: { weekday: [8] } } }, 'a list of days'],
  [{ conditions: { time: { weekday: [1], zone: 'Europe/Wien' } } }, 'unknown time zone'],
  [{ conditions: { ip: { cidr: ['10.0.0.0/33'] } } }, 'no address range'],
  [{ conditions: { ip: {} } }, "needs a 'cidr'"],
])('%j is refused', (policy, message) => {
  expect(failure(() => under(policy))).toContain(message);
});

test('user.cfg cannot hold a policy, and the writer says so', () => {
  expect(failure(() => formatUserCfg(under({}).toConfig()))).toContain("cannot hold policy 'p0'");
});

describe('files', () => {
  const yaml = 'id: a\neffect: deny\nsubjects: ["*"]\nprivileges: ["*"]\npaths: ["*"]\n';
  const policy = { id: 'a', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: ['*'] };

  test.each([
    [yaml, 1],
    [`${yaml}---\n${yaml}`, 2],
    [JSON.stringify([policy, policy], null, '\t'), 2],
    [Buffer.from(`\ufeff${JSON.stringify({ policies: [policy] })}`, 'utf16le'), 1],
  ])('policies load from YAML or JSON: %#', (input, count) => {
    expect(parsePolicies(input)).toEqual(Array(count).fill(policy));
  });

  test('a document gives the engine that it was written from', () => {
    const engine = under({ subjects: ['@ops'] });
    const { model, config } = parseDocument(JSON.stringify({ version: 1, model: 'proxmox', ...engine.toConfig() }));
    expect(new Engine(model, config).toConfig()).toEqual(engine.toConfig());
  });

  const bomb = Array.from({ length: 9 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`).join('\n');

  test.each([
    [parsePolicies, '', 'has no policies'],
    [parsePolicies, 'deny everything', 'expected a policy'],
    [parsePolicies, `${yaml}effect: allow`, 'in line 6'],
    [parsePolicies, `k0: &k0 x\n${bomb}`, 'alias'],
    [parseDocument, 'users: []', "it has no 'model'"],
    [parseDocument, 'model: proxmox\nversion: 2', 'version 1, not 2'],
    [parseDocument, 'model: promox', "did you mean 'proxmox'?"],
    [parseDocument, 'model: { privileges: [Read] }', "model: 'inheritance' is missing"],
  ])('a bad file is an error: %#', (parse, input, message) => {
    expect(failure(() => parse(input))).toContain(message);
  });
});

test('subtrees whose names hash alike, or begin alike, are told apart', () => {
  const engine = under({ paths: ['/vms/v4qt1f1k/**', '/vms/1/**', '/vms/10/a/**'] });
  const paths = [
    '/vms/v4qt1f1k',
    '/vms/vmma05ye',
    '/vms/1/x',
    '/vms/10',
    '/vms/10/a/b',
    '/vms/10/ab',
    '/vms',
    'vms//1/',
  ];
  expect(engine.filter('joe@pve', paths, 'VM.Console')).toEqual(['/vms/vmma05ye', '/vms/10', '/vms/10/ab', '/vms']);
});

test('a check sees a policy that came or went since the last one', () => {
  const engine = under({ paths: ['/vms/1*'] });
  const can = (path) => engine.can('joe@pve', path, 'VM.Console');
  expect([can('/vms/100'), can('/vms/200')]).toEqual([false, true]);
  const late = { id: 'late', effect: 'deny', subjects: ['*'], privileges: ['VM.Console'], paths: ['/vms/200'] };
  engine.apply([
    { op: 'addPolicy', ...late },
    { op: 'removePolicy', id: 'p0' },
  ]);
  expect([can('/vms/100'), can('/vms/200')]).toEqual([true, false]);
});

test('a listing without a context counts policies, and only Proxmox lists a user who is disabled', () => {
  const own = defineModel({
    inheritance: 'replace',
    privileges: ['VM.Audit', 'VM.Console'],
    roles: { PVEVMUser: ['VM.Audit', 'VM.Console'] },
  });
  const listings = [proxmox, own].map((model) => {
    const engine = new Engine(model, {
      users: [{ id: 'joe@pve' }, { id: 'off@pve', enabled: false }],
      entries: ['joe@pve', 'off@pve'].map((subject) => ({ path: '/vms', subject, role: 'PVEVMUser' })),
      policies: [
        {
          id: 'p',
          effect: 'deny',
          subjects: ['*'],
          privileges: ['VM.Console'],
          paths: ['*'],
          conditions: { mfa: false },
        },
      ],
    });
    return ['joe@pve', 'off@pve'].map((subject) => {
      const held = engine.permissions(subject, '/vms');
      expect(engine.effectivePermissions(subject)['/vms'] ?? {}).toEqual(held);
      return own.privileges.filter((privilege) => privilege in held).join();
    });
  });
  expect(listings).toEqual([
    ['VM.Audit', 'VM.Audit'],
    ['VM.Audit', ''],
  ]);
});
