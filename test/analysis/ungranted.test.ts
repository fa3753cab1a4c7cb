import { describe, expect, test } from 'vitest';
import { lint } from '../../src/analysis.js';
import { permtree } from '../support/cli.js';
import { engineFrom } from '../support/engines.js';

const findings = (engine, code) => lint(engine).filter((finding) => finding.code === code);

describe('a separated token whose user has nothing', () => {
  const CONFIG = 'user:mon@pve:1:0:\ntoken:mon@pve!read:0:1:\nacl:1:/:mon@pve!read:PVEAuditor:\n';

  test('is mended by giving the user the role', () => {
    const engine = engineFrom(CONFIG);
    const [{ fix }] = findings(engine, 'token-exceeds-user');
    expect(fix.advice).toMatch(/^Give mon@pve PVEAuditor on \/ too/);
    expect(fix.commands).toEqual(['pveum acl modify / --users mon@pve --roles PVEAuditor']);
    engine.apply(fix.changes);
    expect([engine.can('mon@pve!read', '/vms/100', 'VM.Audit'), lint(engine)]).toEqual([true, []]);
  });

  test('gives the user no more reach than the token has', () => {
    const [{ fix }] = findings(engineFrom(CONFIG.replace('acl:1', 'acl:0')), 'token-exceeds-user');
    expect(fix.changes).toMatchObject([{ subject: 'mon@pve', propagate: false }]);
  });

  test.each([
    ["lift a group's NoAccess", `${CONFIG}group:out:mon@pve::\nacl:1:/:@out:NoAccess:`],
    ['reach past a NoAccess of the token', `${CONFIG}acl:1:/vms/100:mon@pve!read:NoAccess:`],
    ['widen another token', `${CONFIG}token:mon@pve!all:0:0:`],
    ['be for a disabled user', CONFIG.replace(':1:0:', ':0:0:')],
  ])('has no command if the grant would %s', (_, config) => {
    expect(findings(engineFrom(config), 'token-exceeds-user').map(({ fix }) => fix)).toEqual([
      { advice: expect.stringMatching(/^Give mon@pve .*`explain`/), changes: [], commands: [] },
    ]);
  });

  test('is narrowed first once the user has part of the role', () => {
    const [{ fix }] = findings(engineFrom(`${CONFIG}acl:1:/:mon@pve:PVEVMUser:`), 'token-exceeds-user');
    expect([fix.advice, fix.changes]).toEqual([expect.stringMatching(/^Narrow/), []]);
  });
});

describe('a group without entries', () => {
  const CONFIG = 'user:joe@pve:1:0:\ngroup:ops:joe@pve::\n';

  test('is found if a member holds nothing', () => {
    expect(lint(engineFrom(CONFIG))).toMatchObject([{ code: 'group-without-entries', subject: '@ops' }]);
  });

  test.each([
    ['has an entry', `${CONFIG}acl:1:/vms:joe@pve:PVEVMUser:`],
    ['has another group', `${CONFIG}group:devs:joe@pve::\nacl:1:/vms:@devs:PVEVMUser:`],
    ['is disabled', CONFIG.replace(':1:0:', ':0:0:')],
    ['is a superuser', 'group:ops:root@pam::'],
  ])('is not found if its member %s', (_, config) => {
    expect(lint(engineFrom(config))).toEqual([]);
  });

  test.each(['@ops', 'joe@pve', '*'])('is not found if a policy allows %s something', (subject) => {
    const engine = engineFrom(CONFIG);
    const policy = { id: 'p', effect: 'allow', subjects: [subject], privileges: ['VM.Audit'], paths: ['*'] };
    engine.apply([{ op: 'addPolicy', ...policy }]);
    expect(lint(engine)).toEqual([]);
  });

  test.each([
    ['user permissions joe@pve', /joe@pve holds nothing: .* their group @ops has no entries/],
    ['user permissions joe@pve --path /vms', /their group @ops has no entries/],
    ['user permissions sso@pve --groups ops', /sso@pve holds nothing: .* their group @ops has no entries/],
    ['user permissions ann@pve', /ann@pve holds nothing: .* in no group/],
    ['user token permissions joe@pve ci', /is separated, and has no entries\n.*because its user does not: .*@ops/],
    ['user permissions vic@pve --path /storage', /^$/],
  ])('%s says why the list is empty, beside the list', async (line, note) => {
    const more = 'token:joe@pve!ci:0:1:\nuser:ann@pve:1:0:\nuser:vic@pve:1:0:\nacl:1:/vms:vic@pve:PVEVMUser:';
    const { status, stdout, stderr } = await permtree(['--config', '-', ...line.split(' ')], CONFIG + more);
    expect([status, stdout.includes('nothing'), stderr]).toEqual([0, false, expect.stringMatching(note)]);
  });
});
