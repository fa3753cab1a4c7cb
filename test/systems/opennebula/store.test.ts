import { describe, expect, test } from 'vitest';
import { shell } from '../../support/cli.js';
import { sqlite } from '../../support/stores.js';
import { DISK, LAB, USERS, WEB, WORLD } from './zone.js';

async function storeWith(fields = {}) {
  const command = shell(await sqlite.place());
  const { stderr, status } = await command(
    'import -',
    JSON.stringify({ model: 'opennebula', world: { ...WORLD, ...fields } }),
  );
  expect(status, stderr).toBe(0);
  return Object.assign(command, {
    allows: async (question) => ['yes', 'no', 'error'][(await command(`check ${question}`)).status],
    rules: async () => JSON.parse(await command.ok('export --format json')).world.rules.map(({ rule }) => rule),
  });
}

describe('questions', () => {
  test("a denial is told by name, with OpenNebula's command", async () => {
    const { stdout } = await (await storeWith())('explain 3 /VM/9 reboot');
    expect(stdout).toContain('joe lacks MANAGE on /VM/web');
    expect(stdout).toMatch(/oneacl create "#3 VM\/#9 MANAGE"\n.*\n.*It grants nothing else/);
  });

  test('a lock counts in a listing, and its fix says who else gains', async () => {
    const one = await storeWith({ objects: [LAB, { ...DISK, lock: 'MANAGE', lockOwner: 2 }] });
    expect((await one.ok('user permissions ida --path /IMAGE/disk')).match(/USE|MANAGE|exempt/g)).toEqual(['USE']);
    expect((await one('explain ida /IMAGE/disk MANAGE')).stdout).toMatch(/oneimage unlock 6.*also grants:\s+oneadmin/s);
  });

  test('a type that was not exported is an error, and no denial', async () => {
    const one = await storeWith({ rules: ['* SECGROUP/* USE'] });
    expect(await one('check joe /SECGROUP/0 USE')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('onesecgroup list'),
    });
  });
});

describe('verbs', () => {
  test('a new user or group, by id or by name, is an object and has its defaults', async () => {
    const one = await storeWith({ rules: ['@1 VM/* CREATE'] });
    await one.ok('user add 30', 'group add qa', 'user add kim --groups qa,lab');
    for (const question of ['oneadmin /USER/30 MANAGE', '30 /VM CREATE', 'kim /IMAGE CREATE', '31 /VM/web USE']) {
      expect(await one.allows(question), question).toBe('yes');
    }
  });

  test("a group's admin who leaves it keeps nothing of it", async () => {
    const one = await storeWith({ users: [...USERS, { id: 4, name: 'kim', groups: [100] }] });
    await one('apply -', '- { op: addGroupAdmin, user: kim, group: lab }');
    expect(await one.allows('kim /IMAGE/disk MANAGE')).toBe('yes');
    await one.ok('user modify kim --groups users');
    expect(await one.allows('kim /IMAGE/disk MANAGE')).toBe('no');
  });

  test.each([
    ['/IMAGE/disk --users joe --roles USE --propagate 0', '#3 IMAGE/#6 USE #0'],
    ['/VM --groups lab --roles um-', '@100 VM/* USE+MANAGE #0'],
    ['/NET --groups users --roles CREATE --propagate 0', '@1 NET/* CREATE #0'],
    ['/acl/VM/group/lab --users joe --roles ADMIN', '#3 VM/@100 ADMIN #0'],
    ['/acl/HOST/cluster/0 --users joe --roles MANAGE', '#3 HOST/%0 MANAGE #0'],
  ])('acl modify %s is the rule %s, and acl delete removes it', async (entry, rule) => {
    const one = await storeWith();
    await one.ok(`acl modify ${entry}`, `acl modify ${entry}`);
    expect(await one.rules()).toEqual([rule]);
    await one.ok(`acl delete ${entry}`);
    expect(await one.rules()).toEqual([]);
  });

  test('acl delete narrows every rule that gives the right', async () => {
    const one = await storeWith({ rules: ['#3 VM+IMAGE/@100 USE+MANAGE *', '#3 VM/@100 MANAGE'] });
    await one.ok('acl delete /acl/VM/group/lab --users joe --roles MANAGE');
    expect(await one.rules()).toEqual(['#3 IMAGE/@100 USE+MANAGE *', '#3 VM/@100 USE *']);
  });

  test("a mode's entry, a lock's policy and an object's tree go as OpenNebula removes them", async () => {
    const one = await storeWith({ objects: [LAB, { ...DISK, lock: 'USE' }, WEB], rules: ['#3 VM/#9 USE'] });
    await one.ok("policy delete 'USE lock on IMAGE 6'", 'tree remove /VM/web');
    expect([await one.allows('ida /IMAGE/disk USE'), await one.allows('ida /VM/9 USE'), await one.rules()]).toEqual([
      'yes',
      'error',
      [],
    ]);
    await one.ok('acl delete /IMAGE/disk --users ida --roles um-');
    expect(await one.allows('ida /IMAGE/disk USE')).toBe('no');
  });

  test('a link to a cluster puts the object in it', async () => {
    const one = await storeWith({ objects: [{ type: 'HOST', id: 1, clusters: [0] }], rules: ['#3 HOST/%100 USE'] });
    await one('apply -', '- { op: link, path: /HOST/1, parent: /acl/HOST/cluster/100 }');
    expect(await one.allows('joe /HOST/1 USE')).toBe('yes');
    await one('apply -', '- { op: unlink, path: /HOST/1, parent: /acl/HOST/cluster/100 }');
    expect(await one.allows('joe /HOST/1 USE')).toBe('no');
  });

  test('the role oneadmin is membership of that group', async () => {
    const one = await storeWith();
    await one.ok('acl modify /acl --users joe --roles oneadmin');
    expect(await one.allows('joe /GROUP/oneadmin ADMIN')).toBe('yes');
    await one.ok('acl delete /acl --users joe --roles oneadmin');
    expect(await one.allows('joe /GROUP/oneadmin ADMIN')).toBe('no');
  });

  test.each([
    ['acl delete /VM/web --groups lab --roles USE', '`onevm chmod 9 600`'],
    ['acl delete /USER/ida --users ida --roles um-', 'which OpenNebula fixes'],
    ['acl delete /VM --users ida --roles CREATE', 'rule 0 (* VM/@100 CREATE #0), which is for others too'],
    ['acl delete /VM --groups oneadmin --roles CREATE', 'administrators may create anything'],
    ['acl modify /VM --users joe --roles USE --propagate 0', 'covers all that is below it'],
    ['acl modify /VM/web --users joe --roles CREATE', 'grant it on /VM'],
    ['acl modify /acl/RESERVATION/group/lab --users joe --roles USE', 'no rule selects just'],
    ['acl modify /HOOK --users joe --roles USE', 'no rule can name hooks'],
    ['user add ida', 'already exists'],
    ["user add 'a b'", 'invalid user name'],
    ["user modify joe --groups ''", 'needs a primary group'],
    ['user modify oneadmin --groups lab', 'cannot leave'],
    ['user modify oneadmin --enable 0', 'cannot be disabled'],
    ['user delete oneadmin', 'it is oneadmin'],
    ['group delete lab', 'user 2 is in it'],
    ['group delete users', "OpenNebula's own"],
    ['role add Operator --privs USE', 'no roles of your own'],
    ['pool add dev', 'no pools'],
  ])('%s is refused: %s', async (line, message) => {
    const one = await storeWith({ rules: ['* VM/@100 CREATE'] });
    expect(await one(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
