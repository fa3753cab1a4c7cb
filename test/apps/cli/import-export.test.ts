import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatUserCfg, parseUserCfg } from '../../../src/index.js';
import { matchesSecret } from '../../../src/store/credentials.js';
import { shell } from '../../support/cli.js';
import { onEachDatabase, opened, sqlite, tempFolder } from '../../support/stores.js';

const SECRET = '0b1c2d3e-4f50-4617-8899-aabbccddeeff';
const fresh = async () => shell(await sqlite.place());

function file(name, contents) {
  const path = join(tempFolder(), name);
  writeFileSync(path, contents);
  return path;
}

onEachDatabase(({ place }) => {
  test('a user.cfg goes in with its secrets, and comes out as Proxmox would write it', async () => {
    const pveum = shell(await place());
    const tokens = file('token.cfg', `joe@pve!monitoring ${SECRET}\ngone@pve!old ${SECRET}\n`);
    const { stdout, stderr } = await pveum(`import examples/user.cfg --tokens ${tokens}`);
    expect(stdout).toMatch(/^Imported \d users, 1 token, .* as revision 1\.\n$/);
    expect(stderr).toBe(`warning: ${tokens}: secret dropped: there is no token 'gone@pve!old'\n`);
    expect(await pveum.ok('export')).toBe(formatUserCfg(parseUserCfg(readFileSync('examples/user.cfg')).config));
    expect(matchesSecret(SECRET, (await opened(pveum.location)).replica.hashes.get('joe@pve!monitoring'))).toBe(true);
  });

  test('--replace keeps the history, and the credentials of those who remain', async () => {
    const pveum = shell(await place());
    await pveum.ok('user add joe@pve', 'user token add joe@pve monitoring', 'user token add joe@pve other');
    await pveum.ok('import examples/user.cfg --replace');
    expect([...(await opened(pveum.location)).replica.hashes.keys()]).toEqual(['joe@pve!monitoring']);
    expect(await pveum.ok('log --limit 1 --noborder --noheader')).toMatch(
      /^ +4 .* import model=proxmox: .*\n +credential of joe@pve!other\n$/,
    );
    expect(await pveum.json('log --after 1')).toHaveLength(3);
  });
});

test.each([
  'group add g',
  'role add r',
  'pool add p',
  'user modify root@pam -comment mine',
  'passwd root@pam -password a-password',
  'policy add p --effect deny --subjects root@pam --privileges VM.Audit --paths /',
])('after `%s`, import wants --replace', async (line) => {
  const pveum = await fresh();
  await pveum.ok(line);
  expect(await pveum('import examples/user.cfg')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--replace'),
  });
  expect(await pveum.json('log')).toHaveLength(1);
});

test.each([
  [`${SECRET} joe@pve!monitoring\n`, 'not a token.cfg: line 1'],
  [`joe@pve!monitoring ${SECRET}\n\njoe@pve!monitoring x${SECRET}`, 'line 3 gives'],
])('a bad token.cfg imports nothing, and shows no secret', async (text, cause) => {
  const pveum = await fresh();
  const { status, stderr } = await pveum(`import examples/user.cfg --tokens ${file('token.cfg', text)}`);
  expect([status, stderr.includes(cause), stderr.includes(SECRET), existsSync(pveum.location)]).toEqual([
    2,
    true,
    false,
    false,
  ]);
});

test('a long import shows its progress on standard error', async () => {
  const text = Array.from({ length: 60_000 }, (_, at) => `user:user${at}@pve:1:0::::a comment::\n`).join('');
  const { stdout, stderr } = await (await fresh())(`import ${file('user.cfg', text)}`);
  expect(stderr).toMatch(/^0\.0 s: opening .* reading .*writing, 50%.*writing, 100%\n$/s);
  expect(stdout).toBe('Imported 60,001 users as revision 1.\n');
});

const WORLDS = [
  'examples/user.cfg --pve 8',
  'examples/wiki.yaml',
  '--model opennebula examples/opennebula/users.xml examples/opennebula/resources.xml examples/opennebula/acl.xml',
  '--model ovirt examples/ovirt/export.json',
  '--model vergeos examples/vergeos/cloud.json',
  '--model openidcs examples/openidcs/world.yaml examples/openidcs/policies.yaml',
];

test.each(WORLDS)('import %s, exported as JSON and then as YAML, loses nothing', async (source) => {
  const [first, second, third] = [await fresh(), await fresh(), await fresh()];
  await first.ok(`import ${source}`);
  const json = await first.ok('export --format json');
  expect(json).toBe(await first.ok(`export --format json ${source.replaceAll('examples/', '--config examples/')}`));
  await second('import -', json);
  await third('import -', await second.ok('export --format yaml'));
  expect(await third.ok('export --format json')).toBe(json);
});

test('a typed path is guarded in a store as it is in an export', async () => {
  const pveum = await fresh();
  await pveum.ok(`import ${WORLDS[2]}`);
  expect((await pveum('check 0 /VM/1/disk USE')).stderr).toContain("unknown VM '1/disk'");
  expect((await pveum('export')).stderr).toContain("user.cfg cannot hold the model 'opennebula'; use --format json");
});

test('policies are added, listed, obeyed and deleted, and user.cfg refuses to drop them', async () => {
  const pveum = await fresh();
  await pveum.ok('import examples/user.cfg');
  await pveum.ok(
    "policy add mfa --effect deny --subjects joe@pve --privileges VM.* --paths /vms/** --conditions '{ mfa: false }'",
  );
  await pveum(
    'policy add -',
    '{ id: frozen, effect: deny, subjects: [joe@pve], privileges: [VM.Allocate], paths: [/vms] }',
  );
  expect(await pveum.json('policy list')).toMatchObject([{ id: 'frozen' }, { id: 'mfa', conditions: { mfa: false } }]);
  const check = async (flag) => (await pveum(`check joe@pve /vms/100 VM.Audit ${flag}`)).status;
  expect([await check('--mfa'), await check('--no-mfa')]).toEqual([0, 1]);
  expect(await pveum('export')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining("policy 'frozen'"),
  });

  expect((await pveum('policy delete mfa frozne')).stderr).toContain("did you mean 'frozen'?");
  await pveum.ok('policy delete mfa frozen', 'export');
  expect(await check('--no-mfa')).toBe(0);
});

test('what an old file has left for a deleted user can be revoked, and a namesake is warned of', async () => {
  const pveum = await fresh();
  await pveum('import -', 'group:ops:a@pve,b@pve:\nacl:1:/vms:a@pve,b@pve,c@pve:PVEAdmin:\n');
  await pveum.ok('user delete a@pve', 'acl delete /vms -user c@pve -role PVEAdmin');
  expect((await pveum('user add b@pve')).stderr).toContain("'b@pve' was already named");
  expect(await pveum.ok('export')).toMatch(/group:ops:b@pve::\n+acl:1:\/vms:b@pve:PVEAdmin:\n$/);
});

test('the log hides second-factor keys', async () => {
  const pveum = await fresh();
  await pveum.ok('user add joe@pve -keys JBSWY3DPEHPK3PXP');
  expect(await pveum.ok('log', 'log --output-format json')).not.toContain('JBSWY3');
});

test("a user.cfg is read by the store's release, and a change of model is announced", async () => {
  const pveum = await fresh();
  await pveum.ok('--pve 8 role add Old -privs VM.Monitor');
  expect((await pveum('import - --replace', await pveum.ok('export'))).stderr).toBe('');
  expect(await pveum.ok('export')).toContain('role:Old:VM.Monitor:');
  expect((await pveum('import examples/user.cfg --replace --pve 9')).stderr).toContain("from 'proxmox8' to 'proxmox'");
});

test('an empty input replaces nothing', async () => {
  const pveum = await fresh();
  await pveum.ok('import examples/user.cfg');
  expect(await pveum('import - --replace', '\n')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('error: the input is empty'),
  });
});
