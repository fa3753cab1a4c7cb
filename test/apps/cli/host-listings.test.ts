import { join } from 'node:path';
import { expect, test } from 'vitest';
import { proxmox8 } from '../../../src/index.js';
import { permtree } from '../../support/cli.js';
import { folderWith, HOST, REPLIES, sourceAt, USER_CFG } from '../../support/hosts.js';

const COMMANDS = {
  users: 'user list --full',
  groups: 'group list',
  roles: 'role list',
  acl: 'acl list',
  pools: 'pool list',
  dev: 'pool list --poolid dev',
  web: 'pool list --poolid dev/web',
};
const JSON_FORMAT = '--output-format json';

/** Our command prints as `pveum` does. */
async function listed(commands, format = JSON_FORMAT, userCfg = USER_CFG) {
  const files = {};
  for (const [name, command] of Object.entries(commands).filter(([, each]) => each)) {
    files[name] = (await permtree(`--config - ${command} ${format}`.trim().split(' '), userCfg)).stdout;
  }
  return files;
}
const read = (files) => sourceAt(folderWith(files));
const whole = async () => (await read({ 'user.cfg': USER_CFG })).engine.toConfig();
const inAscii = (text) =>
  text
    .replace(/[┌┬┐├┼┤└┴┘╞╪╡]/g, '+')
    .replaceAll('─', '-')
    .replaceAll('═', '=')
    .replaceAll('│', '|');

test.each([JSON_FORMAT, '--output-format json-pretty', '', '--noborder'])(
  "listings with '%s' give the whole config, apart or in one file",
  async (format) => {
    const files = await listed(COMMANDS, format);
    const folder = folderWith(files);
    const apart = await sourceAt(Object.keys(files).map((name) => join(folder, name)));
    expect([apart.engine.toConfig(), apart.warnings()]).toEqual([await whole(), '']);
    const pasted = Object.entries(files).map(([name, text]) => `root@pve:~# pveum ${COMMANDS[name]}\n${text}`);
    for (const all of [Object.values(files).join(''), `\`\`\`\n${pasted.join('')}\`\`\`\n`.replaceAll('\n', '\r\n')]) {
      expect((await sourceAt(join(folderWith({ all }), 'all'))).engine.toConfig()).toEqual(await whole());
    }
  },
);

test('tables may be in ASCII, the entries may lack a header, and a comment may have lines and bars', async () => {
  const files = await listed(COMMANDS, '', USER_CFG.replace('Operators', 'a | b%0Ac'));
  const { acl } = await listed({ acl: 'acl list' }, '--noborder --noheader');
  const { engine } = await read({ ...files, groups: inAscii(files.groups), acl });
  expect(engine.toConfig().entries).toEqual((await whole()).entries);
  expect(engine.toConfig().groups[1].comment).toBe('a | b\nc');
});

test.each([
  [{ users: undefined }, /the users, and one may be disabled.*pveum user list --full/],
  [{ users: 'user list', groups: undefined }, /the members of '@ops'.*pveum group list/],
  [{ roles: undefined }, /the roles 'Starter'.*pveum role list/],
  [{ web: undefined }, /members of the pools 'dev\/web', and NoAccess for 'joe@pve'.*--poolid NAME/],
  [{ pools: undefined, web: undefined }, /any other pools, and NoAccess/],
  [{ again: 'acl list' }, /second listing of the acl/],
])('what could give a wrong allow is refused: %o', async (change, cause) => {
  await expect(read(await listed({ ...COMMANDS, ...change }))).rejects.toThrow(cause);
});

test.each([
  [{ acl: undefined }, 'the entries, so only root@pam'],
  [{ users: 'user list' }, "the tokens 'audit@pve!ro', 'joe@pve!ci', whose entries are dropped"],
  [{ groups: undefined }, 'the groups that have no members'],
  [{ dev: undefined }, "the members of the pools 'dev', so what is held through them is missing"],
  [{ tokens: 'user token list joe@pve' }, 'nothing says whose they are'],
])('any other gap is told: %o', async (change, warning) => {
  const { engine, warnings } = await read(await listed({ ...COMMANDS, ...change }));
  expect(warnings()).toContain(warning);
  expect(engine.can('joe@pve', '/vms/101', 'VM.Audit')).toBe(false);
});

test.each([
  ['is cut short', (table) => table.replace(/└.*\n/, '')],
  ['cut or wrapped', (table) => table.replace(/(NoAccess.*?│).*/, '$1')],
  ["a cell of 'path' is wrapped or cut", (table) => table.replace('/pool/dev/web', '/pool/dev/...')],
  ["a cell of 'path' is wrapped or cut", (table) => table.replace(/\/web(.*\n)/, '/   $1│ web │ │ │ │ │\n')],
  ["expected 0 or 1 for 'propagate'", (table) => table.replace('│ 0 ', '│   ')],
  ['what the caller may see', () => '{"data":[]}'],
  ['expected the JSON or a table', () => USER_CFG],
])('a damaged listing is refused: %s', async (cause, damage) => {
  const files = await listed(COMMANDS, '');
  await expect(read({ ...files, acl: damage(files.acl) })).rejects.toThrow(cause);
});

test('an empty list is known by the name of its file, and an empty file is not', async () => {
  const files = await listed({ ...COMMANDS, pools: undefined, dev: undefined, web: undefined });
  expect((await read({ ...files, 'pools.json': '[]\n' })).warnings()).toBe('');
  await expect(read({ ...files, 'pools.json': '' })).rejects.toThrow('lack the pools');
});

test("what `pvesh get` prints gives the release and the handlers' facts", async () => {
  const outputs = {
    a: REPLIES['/cluster/sdn/vnets'],
    b: REPLIES['/cluster/options'],
    'ct-101.json': Object.entries(REPLIES['/nodes/n2/lxc/101/config']).map(([key, value]) => ({ key, value })),
  };
  const files = {
    ...(await listed(COMMANDS)),
    ...Object.fromEntries(Object.entries(outputs).map(([name, data]) => [name, JSON.stringify(data)])),
  };
  expect(await (await read(files)).host()).toEqual({ ...HOST, guests: { 101: HOST.guests[101] } });
  expect((await read({ ...files, version: '{"release":"8.4"}' })).engine.model).toBe(proxmox8);
  expect((await read(await listed(COMMANDS, `${JSON_FORMAT} --pve 8`))).engine.model).toBe(proxmox8);
  await expect(read({ ...files, guest: files['ct-101.json'] })).rejects.toThrow('named as in 100.json');
});

test("a guest's pending changes count, and with a config that cannot show them, deleting an unset option is undecided", async () => {
  const files = await listed(COMMANDS, JSON_FORMAT, `${USER_CFG}acl:1:/vms/100:joe@pve:PVEVMAdmin:`);
  const verdictWith = async (guest) => {
    const folder = folderWith({ ...files, '100.json': JSON.stringify(guest) });
    const call = 'explain-call joe@pve PUT /nodes/n1/qemu/100/config delete=usb0 --output-format json'.split(' ');
    const { stdout, stderr } = await permtree(['--config', folder, ...call]);
    return [JSON.parse(stdout).verdict, stderr];
  };
  const memory = { key: 'memory', value: 512 };
  expect(await verdictWith([memory])).toEqual(['allowed', '']);
  expect(await verdictWith([memory, { key: 'usb0', pending: 'host=1-2' }])).toEqual(['root-only', '']);
  expect(await verdictWith({ digest: 'da39a3ee', memory: 512 })).toEqual(['handler-checks-more', '']);
});
