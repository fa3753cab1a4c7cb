import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/apps/cli/run.js';
import { matchesPassword, matchesSecret } from '../../../src/store/credentials.js';
import { permtree, shell } from '../../support/cli.js';
import { onEachDatabase, opened, sqlite, tempFolder } from '../../support/stores.js';

const MAIN = resolve('dist/cli/main.cjs');
const hashOf = async ({ location }, subject) => (await opened(location)).replica.hashes.get(subject);

async function withJoe(place = sqlite.place) {
  const pveum = shell(await place());
  await pveum.ok('group add ops', 'group add dev', 'user add joe@pve -group ops');
  return pveum;
}

describe('options', () => {
  test.each([
    '-user joe@pve -role PVEAuditor -propagate 0',
    '--users=joe@pve --roles=PVEAuditor --propagate=false',
    '-u=joe@pve --ro PVEAuditor -prop NO',
    '-propagate off -users joe@pve -users joe@pve -roles PVEAuditor,',
  ])('acl modify /vms %s', async (options) => {
    const pveum = await withJoe();
    await pveum.ok(`acl modify /vms ${options}`);
    expect(await pveum.ok('export')).toContain('acl:0:/vms:joe@pve:PVEAuditor:');
  });

  test('a bare boolean is true, and leaves the next word alone', async () => {
    const pveum = await withJoe();
    await pveum.ok('user modify -append joe@pve -groups dev', 'user mod joe@pve -enable 0', 'usermod joe@pve -enable');
    expect(await pveum.json('user list -full')).toMatchObject([{ enable: 1, groups: 'dev,ops' }, {}]);
  });

  test('a value may start with a dash, be empty, or look like a command', async () => {
    const pveum = await withJoe();
    await pveum.ok('group modify ops -comment --store', 'group add help -comment=list', 'group add -- -odd');
    expect(await pveum.ok('group list --noborder --noheader')).toMatch(
      /^-odd +\n.*\nhelp +list +\nops +--store joe@pve\n$/,
    );
    await pveum.ok("group modify ops -comment ''");
    expect((await pveum.json('group list')).at(-1)).toEqual({ groupid: 'ops', users: 'joe@pve' });
  });

  test('each old verb works', async () => {
    const pveum = shell(await sqlite.place());
    await pveum.ok('groupadd g', 'groupmod g -comment c', 'useradd u@pve', 'usermod u@pve -group g', 'roleadd r');
    await pveum.ok('rolemod r -privs VM.Audit', 'aclmod / -user u@pve -role r', 'acldel / -user u@pve -role r');
    await pveum.ok('roledel r', 'groupdel g', 'userdel u@pve');
    expect((await pveum.ok('export')).trim()).toBe('user:root@pam:1:0::::::');
  });

  test.each([
    ['', 'Usage: permtree [options] [command]'],
    ['help', 'Usage: permtree [options] [command]'],
    ['help user token add', 'Usage: permtree user token add [options] <userid> <tokenid>'],
    ['help useradd', 'Usage: permtree user add'],
    ['acl modify -h', 'Usage: permtree acl modify'],
  ])('%j shows help', async (line, usage) => {
    expect(await shell(await sqlite.place()).ok(line)).toContain(usage);
  });
});

test.each([
  ['role add r -privs VM.Monitor', /VM\.Monitor'; PVE 9 removed it, .*VM\.GuestAgent\.\* .* Sys\.Audit.* --pve 8/],
  ['role modify r -privs VM.Monitor', /PVE 9 removed it, .* --pve 8/],
  ['role modify PVEAuditor -privs VM.Audit', /auto-generated role 'PVEAuditor' cannot be modified/],
  ['role add r -privs +VM.Audit', /pass --append/],
  ['acl modify /pools/x -user joe@pve -role PVEAuditor', /did you mean '\/pool\/x'\?/],
  ['acl modify /vms -user joe@pve -role PVEAuditer', /role 'PVEAuditer' does not exist; did you mean 'PVEAuditor'\?/],
  ['acl modify /vms -user jo@pve -role PVEAuditor', /user 'jo@pve' does not exist; did you mean 'joe@pve'\?/],
  ['acl modify /vms -role PVEAuditor', /either 'users', 'groups' or 'tokens' is required/],
  ['acl modify /vms -user joe@pve', /roles: it is required/],
  ['acl modify /vms -user joe@pve -role PVEAuditor -propagate=maybe', /Write 0 or 1/],
  ['acl modify /vms -user joe@pve -role PVEAuditor -propagate flase', /'--propagate.*'flase' is invalid. Write 0 or 1/],
  ['user add ann@pve -pSECRET', /^error: unknown option that starts with 'p'; did you mean '--password'\?\n$/],
  ['user add joe@pve', /user 'joe@pve' already exists/],
  ['user add ann', /expected NAME@REALM/],
  ['user add ann@pve -groups ops,opz', /no such group 'opz'; did you mean 'ops'\?/],
  ['user add ann@pve -expire 2030-01-01', /expected Unix seconds/],
  ['user add ann@pve -email a:b@c', /email: expected NAME@DOMAIN/],
  ['user add ann@pve -e 1', /'--e' could be --email or --enable or --expire/],
  ['user add ann@pve -comemnt=x', /unknown option '--comemnt'; did you mean '--comment'\?/],
  ['user add ann@pve -comment', /'--comment' needs a value/],
  ['user add ann@pve -password short', /8 to 64 characters/],
  ['user delete root@pam', /'root@pam' cannot be deleted/],
  ['user token add joe@pve joe@pve!ci', /without USER!/],
  ['user token delete joe@pve ci', /no such token 'ci' for user 'joe@pve'/],
  ['pool add a/b', /parent 'a' of pool 'a\/b' does not exist/],
  ['pool modify lab -vms 099', /a VM id is a number from 100/],
  ['passwd joe@pve', /no password was given/],
  ['pool set lab -vms 100', /unknown command 'set'/],
  ['policy add d -effect deny -subjects joe@pve -privileges * -paths /pools/de*', /did you mean '\/pool'/],
  ['help usr', /unknown command 'usr'/],
  ['user add ann@pve --config examples/user.cfg', /--config is only ever read/],
  ['user list --pve 8', /has the model 'proxmox', not 'proxmox8'/],
])('%s fails, and changes nothing', async (line, message) => {
  const pveum = await withJoe();
  expect(await pveum(line)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(await pveum.json('log')).toHaveLength(3);
});

test.each([
  ['role add PVEMine', /Proxmox VE 9 .* would refuse 'PVEMine'/],
  ['user delete jo@pve', /does not exist; did you mean 'joe@pve'\?/],
  ['acl delete /vms -user joe@pve -role PVEAuditor', /has no entry/],
  ['acl modify /vms -user root@pam -role NoAccess', /holds everything/],
])('%s succeeds with a warning', async (line, warning) => {
  expect(await (await withJoe())(line)).toEqual({ status: 0, stdout: '', stderr: expect.stringMatching(warning) });
});

describe('the options for output', () => {
  test.each([
    'user list',
    'user permissions joe@pve',
    'user token list joe@pve',
    'user token modify joe@pve ci',
    'user token permissions joe@pve ci',
    'group list',
    'role list',
    'pool list',
    'acl list',
    'realm list',
  ])('%s takes them all', async (line) => {
    const pveum = await withJoe();
    await pveum.ok('user token add joe@pve ci', 'pool add lab', 'acl modify / -user joe@pve -role PVEAuditor');
    const plain = await pveum.ok(line);
    expect(plain).not.toBe('');
    expect(await pveum.ok(`${line} --human-readable 0 --quiet 0`)).toBe(plain);
    expect(await pveum.ok(`${line} --quiet`, `${line} -quiet 1 -output-format json -human-readable`)).toBe('');
  });

  test('a token is added and deleted under them', async () => {
    const pveum = await withJoe();
    const options = '--quiet --human-readable 1 --noborder --noheader';
    expect(await pveum.ok(`user token add joe@pve ci ${options}`, `user token add joe@pve cd ${options}`)).toBe('');
    expect(await pveum.json('user token list joe@pve')).toHaveLength(2);
    expect(
      await pveum.ok(`user token delete joe@pve ci ${options}`, 'user token remove joe@pve cd --output-format json'),
    ).toBe('');
    expect(await pveum.json('user token list joe@pve')).toEqual([]);
  });

  test.each([
    ['check root@pam / VM.Audit', 0, /^$/],
    ['check joe@pve / VM.Audit', 1, /^$/],
    ['check-call joe@pve GET /access/domains/pve', 1, /^$/],
    ['explain joe@pve / VM.Audit', 1, /^$/],
    ['user token list ann@pve', 2, /^error: no such user/],
    ['user token delete joe@pve ci', 2, /^error: no such token/],
  ])('--quiet leaves %s its exit status and its error', async (line, status, error) => {
    const result = await (await withJoe())(`${line} --quiet`);
    expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(error) });
  });

  test.each([
    ['user list --h', 'user list --help'],
    ['user list --he', 'user list --help'],
    ['user list --o json', 'user list --output-format json'],
    ['user t list joe@pve --o json', 'user token list joe@pve --output-format json'],
  ])('%s is short for %s', async (short, long) => {
    const pveum = await withJoe();
    expect(await pveum.ok(short)).toBe(await pveum.ok(long));
  });
});

describe('realms and second factors', () => {
  test("`realm list` has Proxmox's two, and none under another model", async () => {
    const pveum = await withJoe();
    expect(await pveum.ok('realm list --noborder')).toMatch(/^realm +type +comment +tfa\npam +pam .*\npve +pve .*\n$/);
    expect(await pveum.json('realm list --config examples/wiki.yaml')).toEqual([]);
  });

  test.each([
    ['realm add corp --type ldap --server1 ldap.example.org', 'managing realms is'],
    ['realm mod pve -default 1', 'managing realms is'],
    ['realm delete corp', 'managing realms is'],
    ['realm sync corp --dry-run', 'managing realms is'],
    ['help realm add', 'managing realms is'],
    ['user tfa list', 'second factors are'],
    ['user tfa delete joe@pve --id 1', 'second factors are'],
    ['user tf unlock joe@pve', 'second factors are'],
  ])('%s is out of scope', async (line, what) => {
    const result = await shell(await sqlite.place())(line);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(`error: ${what} out of scope`) });
  });
});

test('a comment of only spaces is none, also on something new', async () => {
  const pveum = shell(await sqlite.place());
  const additions = ['user add joe@pve', 'user token add joe@pve ci', 'group add ops', 'pool add lab'];
  expect(await pveum.ok(...additions.map((line) => `${line} -comment ' '`), 'export -format json')).not.toContain(
    'comment',
  );
});

test('a comment cannot drive the terminal', async () => {
  const pveum = await withJoe();
  await pveum.ok("group modify ops -comment '\x1b[2J'");
  for (const line of ['group list', 'log']) expect(await pveum.ok(line)).not.toContain('\x1b');
});

describe('the store', () => {
  test.each([
    'user list',
    'user permissions',
    'export',
    'log',
    'policy list',
    'check a@pve / VM.Audit',
    'group delete x',
  ])('%s does not create one', async (line) => {
    const pveum = shell(await sqlite.place());
    expect([(await pveum(line)).status, existsSync(pveum.location)]).toEqual([2, false]);
  });

  test('it is permtree.db, or PERMTREE_STORE, or --store', () => {
    const cwd = tempFolder();
    const add = (env, ...args) =>
      spawnSync(process.execPath, [MAIN, 'group', 'add', 'g', ...args], { cwd, env }).status;
    expect([add({}), add({ PERMTREE_STORE: 'b.db' }), add({ PERMTREE_STORE: 'b.db' }, '-store', 'c.db')]).toEqual([
      0, 0, 0,
    ]);
    expect(readdirSync(cwd)).toEqual(['b.db', 'c.db', 'permtree.db']);
  });

  test.skipIf(!existsSync('/dev/full'))('output that cannot be written is an error, not a denial', () => {
    const { status, stderr } = spawnSync(
      `"${process.execPath}" ${MAIN} --config examples/user.cfg export > /dev/full`,
      { shell: true, encoding: 'utf8' },
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: the output is lost: .*\n$/)]);
  });

  test('a slow reader gets all of a long output, also through a pipe that does not block', () => {
    const users = Array.from({ length: 5000 }, (_, at) => `user:u${at}@pve:1:0::::::`);
    const input = `# A warning makes Node open the pipe.\n${users.join('\n')}`;
    const line = `"${process.execPath}" ${MAIN} --config - export 2>&1 | (sleep 1; grep -c '^user:u')`;
    expect(spawnSync(line, { shell: true, input, encoding: 'utf8' }).stdout).toBe('5000\n');
  });

  test('the listings also read a file', async () => {
    const { stdout } = await permtree(['--config', 'examples/user.cfg', 'user', 'token', 'list', 'joe@pve']);
    expect(stdout).toContain('│ monitoring │');
  });
});

onEachDatabase(({ place, sql }) => {
  test('passwords and secrets are kept only as hashes', async () => {
    const pveum = await withJoe(place);
    expect((await pveum('passwd joe@pve', 'correct horse\r\ncorrect horse\r\n')).status).toBe(0);
    const { value } = await pveum.json('user token add joe@pve ci');

    const [password, secret] = [await hashOf(pveum, 'joe@pve'), await hashOf(pveum, 'joe@pve!ci')];
    expect(password).toMatch(/^scrypt\$/);
    expect([
      await matchesPassword('correct horse', password),
      await matchesPassword('correct house', password),
    ]).toEqual([true, false]);
    expect([matchesSecret(value, secret), matchesSecret(value.slice(1), secret), matchesSecret(value)]).toEqual([
      true,
      false,
      false,
    ]);

    const shown = await pveum.ok('log', 'log -output-format json', 'export', 'export -format json', 'user list -full');
    for (const hidden of [value, 'correct horse', password, secret]) expect(shown).not.toContain(hidden);
    const tables = await Promise.all(
      ['log', 'credentials'].map((name) => sql(pveum.location, `SELECT * FROM permtree_${name}`)),
    );
    const stored = place === sqlite.place ? readFileSync(pveum.location, 'latin1') : JSON.stringify(tables);
    expect([stored.includes(secret), stored.includes(value), stored.includes('correct horse')]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('--regenerate replaces the secret, and keeps the entries', async () => {
    const pveum = await withJoe(place);
    const before = await pveum.json('user token add joe@pve ci');
    await pveum.ok('acl modify /vms -token joe@pve!ci -role PVEAuditor');
    const after = await pveum.json('user token modify joe@pve ci --regenerate');
    const hash = await hashOf(pveum, 'joe@pve!ci');
    expect([matchesSecret(before.value, hash), matchesSecret(after.value, hash)]).toEqual([false, true]);
    expect(await pveum.json('acl list')).toHaveLength(1);
  });

  test('credentials go with their owner, even if a namesake is added in the same commit', async () => {
    const pveum = await withJoe(place);
    await pveum.ok('passwd joe@pve -password -dashing-', 'user token add joe@pve ci');
    const [writer, follower] = [await opened(pveum.location), await opened(pveum.location)];
    expect(follower.replica.hashes.size).toBe(2);
    const again = [
      { op: 'addUser', id: 'joe@pve' },
      { op: 'addToken', id: 'joe@pve!ci' },
    ];
    await follower.waitFor(await writer.commit([{ op: 'removeUser', id: 'joe@pve' }, ...again]));
    for (const store of [writer, follower, await opened(pveum.location)]) expect(store.replica.hashes.size).toBe(0);
  });
});

test.each([
  ['typed secret\rtyped secret\r', 0, ''],
  ['typed secret\rtyped secrte\r', 2, 'error: the two passwords do not match\n'],
  ['typed secret\r\x03', 2, 'error: no password was given\n'],
])('on a terminal, a bare -password asks twice without echo: %j', async (keys, status, error) => {
  const pveum = await withJoe();
  const modes = [];
  const stdin = Object.assign(new PassThrough(), { isTTY: true, setRawMode: (raw) => modes.push(raw) });
  stdin.write(keys);
  let shown = '';
  const screen = { write: (text) => (shown += text) };
  const args = ['user', 'add', 'ann@pve', '-password', '-store', pveum.location];
  expect(await run(args, { stdin, stdout: screen, stderr: screen, env: {} })).toBe(status);
  expect([shown, modes]).toEqual([`Enter new password: \nRetype new password: \n${error}`, [true, false]]);
  expect(await matchesPassword('typed secret', await hashOf(pveum, 'ann@pve'))).toBe(status === 0);
});

describe('completion', () => {
  test.each([
    ["user token ''", 'add delete help list modify permissions'],
    ['aclmod /vms --pr', '--propagate'],
    ['acl modify /vms -role PVEVM', 'PVEVMAdmin PVEVMUser'],
    ["user modify -comment x ''", 'joe@pve root@pam'],
    ['export --format y', 'yaml'],
  ])('%s', async (words, candidates) => {
    expect((await (await withJoe()).ok(`complete -- ${words}`)).trim().replaceAll('\n', ' ')).toBe(candidates);
  });

  test('bash gets what follows its last word break, quoted', async () => {
    const pveum = await withJoe();
    await pveum.ok("user add 'joe@x$(id)@pve'");
    const script = `permtree() { "$NODE" "$MAIN" "$@"; }; eval "$(permtree completion bash)"
      COMP_LINE='permtree passwd joe@'; COMP_POINT=\${#COMP_LINE}; _permtree permtree @; printf '%s\\n' "\${COMPREPLY[@]}"`;
    const env = { PATH: process.env.PATH, NODE: process.execPath, MAIN, PERMTREE_STORE: pveum.location };
    expect(spawnSync('bash', ['--norc', '-c', script], { env, encoding: 'utf8' }).stdout).toBe(
      '@pve\n@x\\$\\(id\\)@pve\n',
    );
  });
});
