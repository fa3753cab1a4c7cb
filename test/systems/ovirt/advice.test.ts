import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { named } from './sites.js';

const KIM = 'kim@internal-authz';

/** The URL and the body that a shell would hand to curl. */
function sent(command) {
  const env = { PATH: process.env.PATH, OVIRT_URL: 'API', USER_ID: 'given' };
  const words = execFileSync('bash', ['--norc', '-c', `curl() { printf '%s\\0' "$@"; }; ${command}`], {
    env,
    encoding: 'utf8',
  }).split('\0');
  return [words.at(-2), JSON.parse(words[words.indexOf('-d') + 1])];
}

describe('the first remedy', () => {
  test.each([
    ['/v1', 'RUN_VM', 'UserRole', '/vms/v1'],
    ['/v2', 'RUN_VM', 'UserRole', '/clusters/c1'],
    ['/q1', 'CONSUME_QUOTA', 'QuotaConsumer', '/datacenters/d1/quotas/q1'],
    ['/System', 'TAG_MANAGEMENT', 'TagManager', ''],
  ])('on %s for %s is %s', (path, actionGroup, name, url) => {
    const site = named();
    const [{ changes, commands }] = site.remedies(KIM, path, actionGroup);
    expect(commands.map(sent)).toEqual([[`API${url}/permissions`, { role: { name }, user: { id: 'u-kim' } }]]);
    site.apply(changes);
    expect(site.engine.can(KIM, path, actionGroup)).toBe(true);
  });

  test('has a placeholder for an id that the world lacks', () => {
    const [{ commands, notes }] = named().remedies('lee@corp', '/v1', 'RUN_VM');
    expect([sent(commands[0])[1].user, notes]).toEqual([{ id: 'given' }, [expect.stringContaining('USER_ID')]]);
  });

  test("has the export's own role and ids, whatever is in them", () => {
    const uuid = `a'b"$(c)\n`;
    const site = named([], {
      objects: [{ type: 'VM', id: "a/b'?", parents: ['System'] }],
      roles: { 'UserRole (exported)': { type: 'USER', actionGroups: ['RUN_VM'] } },
      identities: [
        { kind: 'user', id: KIM, uuid },
        { kind: 'role', id: 'UserRole (exported)', uuid: 'r1' },
      ],
    });
    const [{ changes, commands }] = site.remedies(KIM, site.names.pathOf("a/b'?"), 'RUN_VM');
    expect(changes[0].role).toBe('UserRole (exported)');
    expect(sent(commands[0])).toEqual(["API/vms/a%2Fb'%3F/permissions", { role: { id: 'r1' }, user: { id: uuid } }]);
  });

  test('does not exist for a tag', () => {
    expect([...named().remedies(KIM, '/t1', 'TAG_MANAGEMENT')]).toEqual([]);
  });
});

describe('lint', () => {
  const SOUND = [`${KIM} UserRole v1`, 'ops@corp UserRole p1'];
  const lint = (...lines) => [...named([...SOUND, ...lines]).lint()];

  test("is silent on Everyone's default roles", () => {
    const defaults = ['UserProfileEditor System', 'UserTemplateBasedVm d1', 'VnicProfileUser d1', 'MacPoolUser System'];
    expect(lint(...defaults.map((line) => `Everyone ${line}`))).toEqual([]);
  });

  test.each([
    [
      'Everyone ReadOnlyAdmin v1',
      'too-open',
      'ReadOnlyAdmin for Everyone on vm:mail makes every user an administrator',
    ],
    ['Everyone DiskOperator k1', 'too-open', 'hand out any USER role'],
    ['Everyone Starter c1', 'too-open', 'control every VM'],
    ['lee@corp TagManager t1', 'no-effect', 'refuses every check on a tag'],
    ['lee@corp UserVmManager p1', 'no-effect', "none of the pool's VMs"],
    [`${KIM} UserRole k1`, 'no-effect', 'inherited from vm:mail'],
  ])('finds %s, and its remedy clears that', (line, code, message) => {
    const site = named([...SOUND, line]);
    const reports = [...site.lint()];
    expect(reports).toMatchObject([{ code, message: expect.stringContaining(message) }]);
    if (line.endsWith('t1')) return expect(reports[0].remedy).toBeUndefined();
    expect(reports[0].remedy.commands).toEqual([expect.stringMatching(/-X DELETE .*\/permissions\/perm3$/)]);
    site.apply(reports[0].remedy.changes);
    expect([...site.lint()]).toEqual([]);
  });

  test('offers no removal that oVirt would refuse', () => {
    expect(lint('Everyone UserRole System').map(({ code, remedy }) => [code, remedy])).toEqual([
      ['too-open', undefined],
    ]);
  });

  test('finds those who cannot sign in', () => {
    const reports = [...named([`${KIM} Starter v1`, 'Everyone UserRole v1']).lint()];
    expect(reports.map(({ code, subject }) => `${code} ${subject}`)).toEqual([
      `unreachable ${KIM}`,
      'unreachable lee@corp',
    ]);
  });

  test('finds a custom role that can widen itself', () => {
    const site = named([...SOUND, `${KIM} Editor System`], {
      roles: { Editor: { type: 'ADMIN', actionGroups: ['MANIPULATE_ROLES'] } },
    });
    expect([...site.lint()]).toMatchObject([{ code: 'self-escalation', role: 'Editor' }]);
  });
});
