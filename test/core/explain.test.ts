import { expect, test } from 'vitest';
import { engineFrom } from '../support/engines.js';

const BASE = 'user:joe@pve:1:0:\ntoken:joe@pve!ci:0:1:\ngroup:ops:joe@pve:\npool:dev::100:\n';
const explain = (lines, subject = 'joe@pve') => engineFrom(BASE + lines).explain(subject, 'vms/100/', 'VM.Console');

test.each([
  ['granted', 'acl:1:/pool:@ops:PVEVMUser:', 'it comes from PVEVMUser for @ops on /pool (through /pool/dev)'],
  ['no-entry', '', 'no entry for joe@pve applies there'],
  ['not-in-roles', 'acl:1:/:@ops:PVEAuditor:', 'it is not in PVEAuditor for @ops on /'],
  ['not-propagated', 'acl:0:/vms:@ops:PVEVMUser:', 'PVEVMUser for @ops on /vms has it, but does not propagate'],
  [
    'replaced',
    'acl:1:/vms:@ops:PVEVMUser:\nacl:1:/vms:joe@pve:PVEAuditor:',
    "PVEVMUser for @ops on /vms has it, but is replaced by PVEAuditor for joe@pve on /vms (a user's own entry replaces their groups')",
  ],
  [
    'cancelled',
    'acl:1:/vms:joe@pve:PVEVMUser:\nacl:1:/pool/dev:@ops:NoAccess:',
    'everything is cancelled by NoAccess for @ops on /pool/dev',
  ],
])('%s', (reason, lines, cause) => {
  const allowed = reason === 'granted';
  const message = `joe@pve ${allowed ? 'has' : 'lacks'} VM.Console on /vms/100: ${cause}`;
  expect(explain(lines)).toMatchObject({ allowed, reason, message, path: '/vms/100' });
});

test('each entry on the way is labelled, as plain data', () => {
  const explanation = explain(`
    acl:0:/:joe@pve:Administrator:
    acl:1:/vms:@ops:PVEVMAdmin:
    acl:1:/vms/100:@ops:NoAccess,PVEAuditor:
    acl:1:/nodes:joe@pve:Administrator:
  `);
  expect(JSON.parse(JSON.stringify(explanation))).toStrictEqual(explanation);
  expect(
    explanation.sides[0].entries.map((e) => [e.path, e.role, e.effect, e.hasPrivilege, e.replacedAt, e.through]),
  ).toEqual([
    ['/', 'Administrator', 'not-propagated', true, undefined, undefined],
    ['/vms', 'PVEVMAdmin', 'replaced', true, '/vms/100', undefined],
    ['/vms/100', 'NoAccess', 'decides', false, undefined, undefined],
    ['/vms/100', 'PVEAuditor', 'cancelled', false, undefined, undefined],
    ['/', 'Administrator', 'not-propagated', true, undefined, '/pool/dev'],
  ]);
});

test('a separated token has two sides, and the message blames the one that lacks', () => {
  const { sides, message } = explain('acl:1:/:joe@pve!ci:PVEVMUser:', 'joe@pve!ci');
  expect(sides.map(({ subject, held }) => [subject, held])).toEqual([
    ['joe@pve!ci', true],
    ['joe@pve', false],
  ]);
  expect(message).toContain('no entry for joe@pve applies there');
  expect(explain('acl:1:/:joe@pve:PVEVMUser:', 'joe@pve!ci').message).toContain('needs entries of its own');
});

test.each([
  ['superuser', '', 'root@pam', 'a superuser holds everything'],
  ['unknown-subject', '', 'jo@pve', "'jo@pve' is no user or token"],
  ['disabled', 'user:a@pve:0:\ntoken:a@pve!ci:', 'a@pve!ci', "user 'a@pve' is disabled"],
  ['expired', 'token:joe@pve!old:1:', 'joe@pve!old', "token 'joe@pve!old' has expired"],
])('%s', (reason, lines, subject, message) => {
  expect(explain(lines, subject)).toMatchObject({ reason, message: expect.stringContaining(message) });
});
