import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lint } from '../../src/analysis.js';
import { permtree } from '../support/cli.js';
import { engineFrom } from '../support/engines.js';

const SOUND = readFileSync('examples/user.cfg', 'utf8');
const FIRST = SOUND.split('\n').length;
const findingsOf = (lines) => lint(engineFrom(SOUND + lines), { userCfg: SOUND + lines });

test.each([
  '',
  'acl:1:/vms/300:ann@pve:NoAccess:',
  'acl:1:/vms/300:ann@pve:PVEVMAdmin,Administrator:',
  'acl:1:/vms/300:dev1@pve:Administrator:',
  'acl:1:/pool/new:dev1@pve:PVEPoolAdmin:',
  'user:new@pve:1:4102444800:\ngroup:guests:new@pve:\nacl:1:/access/groups/guests:joe@pve:PVEUserAdmin:\nacl:1:/vms/300:new@pve:PVEVMUser:',
])('a sound config yields nothing: %j', (lines) => {
  expect(findingsOf(lines)).toEqual([]);
});

test.each([
  ['token-without-entries', 'token:dev1@pve!ci:0:1:', 0, /dev1@pve!ci is separated/],
  ['token-exceeds-user', 'acl:1:/nodes:joe@pve!monitoring:PVEAuditor:', 0, /joe@pve lacks there: Sys\.Audit$/],
  [
    'group-without-entries',
    'user:new@pve:1:0:\ngroup:ops:joe@pve,new@pve::',
    1,
    /@ops has no entries.* new@pve holds nothing/,
  ],
  ['hides-group', 'acl:1:/:ann@pve:PVEAuditor:', 0, /hides Administrator for @admins on \//],
  ['hides-group', 'acl:1:/vms:ann@pve:PVEVMUser:', 0, /takes away Permissions\.Modify, VM\.Allocate/],
  ['no-effect', 'acl:1:/vms:root@pam:NoAccess:', 0, /a superuser/],
  ['no-effect', 'token:joe@pve!all:0:0:\nacl:1:/vms:joe@pve!all:PVEAuditor:', 1, /not separated/],
  ['no-effect', 'acl:1:/vms/101:@developers:PVEVMUser:', 0, /NoAccess beside it/],
  ['no-effect', 'acl:0:/vms:dev1@pve:PVEVMUser:', 0, /does not propagate/],
  ['no-effect', 'acl:1:/storage/nfs:dev1@pve:PVEVMUser:', 0, /none of its privileges/],
  ['no-effect', 'acl:1:/pool/prod:dev1@pve:PVEVMUser:', 0, /no such pool/],
  ['no-effect', 'acl:1:/vms/300:joe@pve:PVEVMAdmin:', 0, /the same is inherited/],
  ['no-effect', 'acl:0:/storage:dev1@pve:PVEDatastoreUser:', 0, /does not propagate/],
  ['no-effect', 'acl:1:/pool/dev:joe@pve:NoAccess:\nacl:1:/vms/100:joe@pve:PVEVMUser:', 1, /NoAccess on its pool/],
  ['self-escalation', 'acl:0:/:dev1@pve:Administrator:', 0, /any role there/],
  ['no-effect', 'group:none:::\nacl:1:/vms:@none:PVEVMUser:', 1, /no members/],
  ['dangling-user', 'acl:1:/vms:gone@pve:PVEVMUser:', 0, /gone@pve does not exist/],
  ['dangling-user', 'group:admins:gone@pve::', 0, /the rights of @admins/],
  ['dangling-group', 'acl:1:/vms:@gone:PVEVMUser:', 0, /@gone does not exist/],
  ['dangling-token', 'acl:1:/vms:joe@pve!gone:PVEVMUser:', 0, /no such token/],
  ['dangling-token', 'token:gone@pve!ci:0:1:', 0, /its user does not exist/],
  ['unknown-path', 'acl:1:/pools/dev:dev1@pve:PVEVMUser:', 0, /did you mean '\/pool\/dev'/],
  ['removed-privilege', 'role:Old:VM.Monitor:', 0, /VM\.GuestAgent/],
  ['unknown-privilege', 'role:Typo:VM.Adit:', 0, /did you mean 'VM\.Audit'/],
  ['unknown-role', 'acl:1:/storage:dev1@pve:PVEDataStoreUser:', 0, /did you mean 'PVEDatastoreUser'/],
  ['expired', 'user:old@pve:1:86400:', 0, /expired on 1970-01-02/],
  ['root-token', 'token:root@pam!all:0:0:', 0, /every privilege/],
  ['self-escalation', 'role:Grant:Permissions.Modify:\nacl:1:/storage:dev1@pve:Grant:', 1, /any role there/],
  ['self-escalation', 'acl:1:/access:dev1@pve:PVEUserAdmin:', 0, /root@pam included/],
  ['self-escalation', 'acl:1:/access/groups/admins:dev1@pve:PVEUserAdmin:', 0, /a token for ann@pve/],
  ['self-escalation', 'role:Roles:Sys.Modify:\nacl:1:/access:joe@pve:Roles:', 1, /their own role Roles/],
  ['misread-line', 'acl:1:/vms/a b:joe@pve:PVEVMUser:', 0, /invalid path/],
])('%s: %j', (code, lines, offset, message) => {
  const findings = findingsOf(lines);
  expect(findings).toMatchObject([
    { code, line: FIRST + offset, message: expect.stringMatching(message), fix: { advice: expect.any(String) } },
  ]);

  const { changes } = findings[0].fix;
  const engine = engineFrom(SOUND + lines);
  engine.apply(changes);
  if (changes.length > 0) expect(lint(engine).filter((finding) => finding.code === code)).toEqual([]);
});

test('the command prints the file and line, once, and exits with 1', async () => {
  expect(await permtree(['--config', '-', 'lint'], SOUND)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(
    await permtree(
      ['--config', '-', 'lint'],
      'user:joe@pve:1:0:\nacl:1:/vm/100:joe@pve:PVEVMUser:\nacl:1:/:joe@pve:Nope:',
    ),
  ).toEqual({
    status: 1,
    stdout: expect.stringMatching(
      /^standard input:2: unknown-path: .*\n {2}Fix: Move the entry to \/vms\/100\..*\n +pveum acl modify \/vms\/100 .*standard input:3: unknown-role/s,
    ),
    stderr: '',
  });
});

test('a finding in a document has its line too', async () => {
  const document =
    'model: proxmox\nusers:\n  - id: joe@pve\nentries:\n  - { path: /vms/, subject: gone@pve, role: PVEAuditor }\n';
  const { stdout } = await permtree(['--config', '-', 'lint', '--output-format', 'json'], document);
  expect(JSON.parse(stdout)).toMatchObject([{ code: 'dangling-user', line: 5 }]);
});

test.each(['acl:1:/vm:ann@pve:PVEAuditor:', 'role:Old:VM.Monitor,VM.Consol:'])(
  'the fixes for %s, run in turn, lose nothing',
  (lines) => {
    const engine = engineFrom(SOUND + lines);
    for (const { fix } of findingsOf(lines)) engine.apply(fix.changes);
    const old = engine.toConfig().roles.find(({ id }) => id === 'Old');
    expect(engine.can('ann@pve', '/vms/100', 'VM.Migrate')).toBe(true);
    expect(old?.privileges).toEqual(lines.startsWith('role') ? ['VM.Console', 'VM.GuestAgent.Audit'] : undefined);
  },
);
