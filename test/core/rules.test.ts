import { afterEach, describe, expect, test, vi } from 'vitest';
import { engineFrom, failure } from '../support/engines.js';

const JOE = 'user:joe@pve:1:0:\ngroup:ops:joe@pve:\ngroup:devs:joe@pve:\n';
const joeWith = (lines) => engineFrom(JOE + lines);

describe('levels', () => {
  test('an entry reaches below its path only if it propagates', () => {
    const engine = joeWith('acl:1:/vms:joe@pve:PVEPoolUser:\nacl:0:/nodes:joe@pve:PVEPoolUser:');
    expect(engine.permissions('joe@pve', '/vms/100')).toEqual({ 'Pool.Audit': true });
    expect(engine.permissions('joe@pve', '/nodes')).toEqual({ 'Pool.Audit': false });
    expect(engine.permissions('joe@pve', '/nodes/n1')).toEqual({});
    expect(engine.permissions('joe@pve', '/vmsx')).toEqual({});
  });

  test("a deeper entry replaces what was inherited, even a group's replacing the user's", () => {
    const engine = joeWith('acl:1:/:joe@pve:Administrator:\nacl:1:/vms:@ops:PVEPoolUser:');
    expect(engine.permissions('joe@pve', '/vms/100')).toEqual({ 'Pool.Audit': true });
  });

  test('a role without privileges replaces too', () => {
    const engine = joeWith('role:Nothing::\nacl:1:/:joe@pve:Administrator:\nacl:1:/vms:joe@pve:Nothing:');
    expect(engine.permissions('joe@pve', '/vms/100')).toEqual({});
  });

  test("a user's own entry replaces their group's, but only where it applies", () => {
    const engine = joeWith('acl:1:/vms:@ops:Administrator:\nacl:0:/vms:joe@pve:PVEAuditor:');
    expect(engine.can('joe@pve', '/vms', 'VM.PowerMgmt')).toBe(false);
    expect(engine.can('joe@pve', '/vms/100', 'VM.PowerMgmt')).toBe(true);
  });

  test('the entries of several groups add up, and a privilege propagates if any of them does', () => {
    const engine = joeWith('acl:0:/vms:@ops:PVEPoolAdmin:\nacl:1:/vms:@devs:PVEPoolUser:');
    expect(engine.permissions('joe@pve', '/vms')).toEqual({ 'Pool.Allocate': false, 'Pool.Audit': true });
  });

  test('NoAccess cancels the roles beside it, and is itself replaced further down', () => {
    const engine = joeWith(
      'acl:1:/vms:@ops:Administrator:\nacl:1:/vms:@devs:NoAccess:\nacl:1:/vms/100:@ops:PVEVMUser:',
    );
    expect(engine.filter('joe@pve', ['/vms', '/vms/100', '/vms/101'], 'VM.Audit')).toEqual(['/vms/100']);
  });
});

describe('pools', () => {
  const POOLS = 'pool:dev/web::100:nfs:\npool:prod:::nfs:\n';

  test("a pool's roles reach its members, without propagating and not below them", () => {
    const engine = joeWith(`${POOLS}acl:0:/pool/dev/web:joe@pve:PVEPoolUser:`);
    expect(engine.permissions('joe@pve', '/vms/100')).toEqual({ 'Pool.Audit': false });
    expect(engine.permissions('joe@pve', '/vms/100/disk')).toEqual({});
  });

  test("what a pool inherits counts, and joins the member's own roles", () => {
    const engine = joeWith(`${POOLS}acl:1:/pool/dev:@ops:PVEPoolAdmin:\nacl:1:/vms/100:joe@pve:PVEPoolUser:`);
    expect(engine.permissions('joe@pve', '/vms/100')).toEqual({ 'Pool.Allocate': false, 'Pool.Audit': true });
  });

  test.each(['/storage', '/pool/prod'])('NoAccess on %s leaves nothing of another pool', (path) => {
    const engine = joeWith(`${POOLS}acl:1:/pool/dev:joe@pve:Administrator:\nacl:1:${path}:joe@pve:NoAccess:`);
    expect(engine.permissions('joe@pve', '/storage/nfs')).toEqual({});
  });
});

describe('tokens and root', () => {
  const engine = joeWith(`
    token:joe@pve!own:0:1:
    token:joe@pve!full:0:0:
    token:root@pam!own:0:1:
    acl:1:/vms:@ops:PVEVMAdmin:
    acl:0:/vms/100:joe@pve!own,joe@pve!full,root@pam!own:PVEAuditor:
    acl:1:/vms:root@pam:NoAccess:
  `);

  test('a separated token has what both it and its user hold, and belongs to no group', () => {
    expect(engine.permissions('joe@pve!own', '/vms/100')).toEqual({ 'VM.Audit': false, 'VM.GuestAgent.Audit': false });
    expect(engine.permissions('joe@pve!own', '/vms/101')).toEqual({});
  });

  test("an unseparated token has its user's privileges, whatever its own entries say", () => {
    expect(engine.permissions('joe@pve!full', '/vms/100')).toEqual(engine.permissions('joe@pve', '/vms/100'));
  });

  test('root holds everything, and its separated token just its own', () => {
    expect(Object.values(engine.permissions('root@pam', '/vms/100'))).toEqual(Array(47).fill(true));
    expect(Object.keys(engine.permissions('root@pam!own', '/vms/100'))).toEqual(engine.model.roles.PVEAuditor);
  });

  test('whoCan lists users and tokens in order', () => {
    expect(engine.whoCan('/vms/100', 'VM.Console')).toEqual(['joe@pve', 'joe@pve!full', 'root@pam']);
  });
});

describe('who is refused', () => {
  afterEach(() => vi.useRealTimers());

  test.each([
    ['a disabled user', 'joe@pve', '0:0', '0'],
    ['an expired user', 'joe@pve', '1:1000', '0'],
    ["a disabled user's token", 'joe@pve!ci', '0:0', '0'],
    ["an expired user's token", 'joe@pve!ci', '1:1000', '99999999999'],
    ['an expired token', 'joe@pve!ci', '1:0', '1000'],
  ])('%s fails every check, but its grants still show', (_, subject, user, token) => {
    const engine = engineFrom(`user:joe@pve:${user}:\ntoken:joe@pve!ci:${token}:0:\nacl:1:/:joe@pve:PVEPoolUser:`);
    expect(engine.can(subject, '/', 'Pool.Audit')).toBe(false);
    expect(engine.filter(subject, ['/'], 'Pool.Audit')).toEqual([]);
    expect(engine.whoCan('/', 'Pool.Audit')).not.toContain(subject);
    expect(engine.authorize(subject, { user: 'all' }).reason).toBe('unauthenticated');
    expect(engine.permissions(subject, '/')).toEqual({ 'Pool.Audit': true });
    expect(engine.effectivePermissions(subject)['/']).toEqual({ 'Pool.Audit': true });
  });

  test('expiry takes effect while the engine runs', () => {
    vi.useFakeTimers({ now: 999_999 });
    const engine = engineFrom('user:joe@pve:1:1000:\nacl:1:/:joe@pve:PVEAuditor:');
    expect(engine.can('joe@pve', '/', 'VM.Audit')).toBe(true);
    vi.advanceTimersByTime(1);
    expect(engine.can('joe@pve', '/', 'VM.Audit')).toBe(false);
  });

  const engine = joeWith('acl:1:/:joe@pve,gone@pve,@ops:Administrator:\nacl:1:/vms/..:joe@pve:Administrator:');

  test.each(['gone@pve', '@ops', '*', 'joe@pve!no', 'JOE@pve', '__proto__', '', undefined, ['joe@pve']])(
    '%j is no caller',
    (subject) => {
      expect(engine.can(subject, '/', 'VM.Audit')).toBe(false);
      expect(engine.effectivePermissions(subject)).toEqual({});
    },
  );

  test.each(['', '/vms/*', '/vms/1 ', '/vms/..', '/vms/100/../101', '/./vms', undefined, 100, ['/'], { length: 1 }])(
    '%j is no path, even for root',
    (path) => {
      expect(engine.whoCan(path, 'VM.Audit')).toEqual([]);
      expect(engine.can('joe@pve', path, 'VM.Audit')).toBe(false);
    },
  );

  test('a path may have 1,024 characters and 32 segments', () => {
    const allowed = (path) => engine.can('joe@pve', path, 'VM.Audit');
    expect([`/${'x'.repeat(1023)}`, 'x'.repeat(1024), '/x'.repeat(32)].map(allowed)).toEqual([true, true, true]);
    expect([`/${'x'.repeat(1024)}`, '/x'.repeat(33)].map(allowed)).toEqual([false, false]);
  });

  test('an unknown privilege throws, whoever asks', () => {
    expect(failure(() => engine.can('nobody', '/', 'VM.Adit'))).toBe(
      "unknown-privilege: unknown privilege 'VM.Adit'; did you mean 'VM.Audit'?",
    );
    expect(failure(() => engine.filter('nobody', [], 'VM.Monitor'))).toContain('VM.GuestAgent.*');
  });

  test('filter wants a list, and takes any iterable', () => {
    expect(failure(() => engine.filter('joe@pve', '/vms', 'VM.Audit'))).toContain('expected a list of paths');
    expect(engine.filter('joe@pve', new Set(['/b', '/*', 'a/']), 'VM.Audit')).toEqual(['/b', 'a/']);
  });
});

test("the listing covers the standard paths, anyone's entries, their ancestors and pool members", () => {
  const engine = joeWith(`
    pool:dev::100:
    acl:1:/:joe@pve:PVEPoolUser:
    acl:1:/sdn/zones/z1:root@pam:PVEAuditor:
    acl:1:/access:joe@pve:NoAccess:
  `);
  expect(Object.keys(engine.effectivePermissions('joe@pve')).join(' ')).toBe(
    '/ /nodes /pool /sdn /sdn/zones /sdn/zones/z1 /storage /vms /vms/100',
  );
});
