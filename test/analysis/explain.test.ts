import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { explain } from '../../src/analysis.js';
import { shellLine } from '../../src/base/shell.js';
import { defineModel, Engine } from '../../src/index.js';
import { permtree, shell } from '../support/cli.js';
import { engineFrom } from '../support/engines.js';
import { sqlite } from '../support/stores.js';

const PEOPLE = `
  user:joe@pve:1:0:
  user:ann@pve:1:0:
  token:joe@pve!ci:0:1:
  group:ops:joe@pve,ann@pve:
  pool:dev::100,101::
`;
const fixOf = (entries, ...question) => explain(engineFrom(PEOPLE + entries), ...question).fix;

describe('a fix', () => {
  test('repeats what a deeper entry would replace, and does not propagate the new role', () => {
    const fix = fixOf('acl:1:/:joe@pve:PVEVMUser:', 'joe@pve', '/sdn/zones/z/vmbr0', 'SDN.Use');
    expect(fix.commands).toEqual([
      'pveum acl modify /sdn/zones/z/vmbr0 --users joe@pve --roles PVEVMUser',
      'pveum acl modify /sdn/zones/z/vmbr0 --users joe@pve --roles PVESDNUser --propagate 0',
    ]);
    const places = [{ path: '/sdn/zones/z/vmbr0', scope: 'path', except: [] }];
    expect(fix.alsoGrants).toEqual([{ subjects: ['joe@pve'], gains: ['SDN.Audit'], loses: [], places }]);
  });

  test("repeats the groups' role that an own entry would hide, and makes a role where none fits", () => {
    expect(fixOf('acl:1:/vms/200:@ops:PVEVMUser:', 'joe@pve', '/vms/200', 'VM.Migrate').commands).toEqual([
      'pveum role add Only-VM.Migrate --privs VM.Migrate',
      'pveum acl modify /vms/200 --users joe@pve --roles PVEVMUser,Only-VM.Migrate',
    ]);
  });

  test('covers both sides of a separated token', () => {
    expect(fixOf('', 'joe@pve!ci', '/pool/dev', 'Pool.Audit').commands).toEqual([
      "pveum acl modify /pool/dev --users joe@pve --tokens 'joe@pve!ci' --roles PVEPoolUser --propagate 0",
    ]);
  });

  test.each(['/vms/100', '/vms', '/pool/dev'])("leaves a group's NoAccess on %s in force for the others", (path) => {
    const engine = engineFrom(`${PEOPLE}acl:1:/:@ops:PVEVMUser:\nacl:1:${path}:@ops:NoAccess:`);
    const { fix, reason } = explain(engine, 'joe@pve', '/vms/100', 'VM.Console');
    engine.apply(fix.changes);
    expect([reason, fix.notes[0]]).toEqual([
      'cancelled',
      `The NoAccess of @ops on ${path} stays in force for everyone else.`,
    ]);
    expect(engine.whoCan('/vms/100', 'VM.Console')).toEqual(['joe@pve', 'root@pam']);
  });

  test("revokes the subject's own NoAccess last", () => {
    const { commands } = fixOf('acl:1:/vms/200:joe@pve:NoAccess:', 'joe@pve', '/vms/200', 'VM.Audit');
    expect(commands.at(-1)).toBe('pveum acl delete /vms/200 --users joe@pve --roles NoAccess');
  });

  test('enables a disabled user, and says what comes back', () => {
    const engine = engineFrom('user:off@pve:0:1:\nacl:1:/nodes:off@pve:PVESysAdmin:');
    const { commands, alsoGrants } = explain(engine, 'off@pve', '/nodes/n1', 'Sys.Audit').fix;
    expect(commands).toEqual(['pveum user modify off@pve --enable 1 --expire 0']);
    expect(alsoGrants[0]).toMatchObject({
      gains: ['Sys.Audit', 'Sys.Console', 'Sys.Syslog'],
      places: [{ path: '/nodes', scope: 'tree' }],
    });
  });

  test('is not offered on a misspelt path', () => {
    expect(fixOf('', 'joe@pve', '/vm/100', 'VM.Audit')).toBeUndefined();
  });

  test('is not offered against a policy', () => {
    const engine = engineFrom(PEOPLE);
    engine.apply([{ op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['@ops'], privileges: ['*'], paths: ['/**'] }]);
    expect(explain(engine, 'joe@pve', '/vms/100', 'VM.Audit')).not.toHaveProperty('fix');
  });

  test.each(['$(false)\'`a`"*@pve', '-dash@pve', '管\u202e@pve', '=a~@pve'])(
    'for %j pastes into a shell',
    async (user) => {
      const pveum = shell(await sqlite.place());
      await pveum('import -', `user:${user}:0:0:`);
      const { commands } = explain(engineFrom(`user:${user}:0:0:`), user, '/vms/100', 'VM.Audit').fix;
      const script = `set -e -H; pveum() { "$NODE" dist/cli/main.cjs "$@"; }\n${commands.join('\n')}\n${shellLine(['pveum', 'check', '--', user, '/vms/100', 'VM.Audit'])}`;
      const env = { NODE: process.execPath, PERMTREE_STORE: pveum.location };
      expect(execFileSync('/bin/bash', ['--norc', '-c', script], { env, encoding: 'utf8' })).toMatch(/^ALLOWED/);
    },
  );

  test('for a model whose names hold spaces can be run', async () => {
    const model = { privileges: ['Read'], roles: { 'Page Reader': ['Read'] }, inheritance: 'cumulative' };
    const config = { users: [{ id: 'Ann Lee' }] };
    const command = shell(await sqlite.place());
    await command('import -', JSON.stringify({ model, ...config }));
    const [line] = explain(new Engine(defineModel(model), config), 'Ann Lee', '/pages', 'Read').fix.commands;
    expect(await command.ok(line.replace('permtree ', ''), "check 'Ann Lee' /pages Read")).toMatch(/^ALLOWED/);
  });
});

describe('the command', () => {
  const run = (...args) => permtree(['--config', 'examples/user.cfg', 'explain', 'dev1@pve', ...args]);

  test.each([
    [
      ['403 Permission check failed (/vms/101, VM.Console)\n'],
      1,
      /^DENIED {2}dev1@pve lacks VM.Console on \/vms\/101\n.*NoAccess/,
    ],
    [['Permission', 'check', 'failed', '(/vms/100,', 'VM.Migrate|VM.Console)'], 0, /^ALLOWED dev1@pve has VM.Console/],
    [['Permission check failed (/vms/100, Permissions.Modify|VM.Allocate)'], 1, /lacks VM.Allocate.*Any one of/s],
    [['Permission check failed (user != root@pam)'], 1, /root@pam only: no ACL can grant this/],
    [['Permission check failed'], 2, /ask `explain-call`/],
    [['/vms/100'], 2, /one path and one privilege/],
    [['/vms/../x', 'VM.Audit'], 2, /invalid path/],
    [['/pools/dev', 'VM.Audit'], 1, /did you mean '\/pool\/dev'/],
  ])('takes %j', async (args, status, output) => {
    const result = await run(...args);
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(output)]);
  });

  test('gives the fix as changes in JSON', async () => {
    const { allowed, fix } = JSON.parse(
      (await run('/storage/nfs', 'Datastore.AllocateSpace', '--output-format', 'json')).stdout,
    );
    const grant = { op: 'grant', path: '/storage/nfs', subject: 'dev1@pve', role: 'PVEDatastoreUser', propagate: true };
    expect([allowed, fix.changes]).toEqual([false, [grant]]);
  });
});
