import { expect, test } from 'vitest';
import { parseUserCfg, proxmox8 } from '../../../src/index.js';
import { proxmoxApi, readHost } from '../../../src/systems/proxmox/index.js';
import { FILES, HOST, USER_CFG } from '../../support/hosts.js';

const read = (files, options) =>
  readHost(
    Object.entries({ 'user.cfg': '', ...files }).map(([name, contents]) => ({ name, contents })),
    options,
  );
const VM = 'nodes/n1/qemu-server/100.conf';

test("a host's files give its config, and only the facts that the rules read", () => {
  expect(read(FILES)).toStrictEqual({ config: parseUserCfg(USER_CFG).config, host: HOST, warnings: [] });
  expect(proxmoxApi.endpoints.map(({ path }) => path)).toContain('/access/acl');
});

test.each([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['spaces for tabs, and at the ends', (text) => text.replaceAll('\t', '    ').replaceAll('\n', ' \n')],
])('files with %s say the same', (_, save) => {
  expect(read(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, save(text)]))).host).toEqual(HOST);
});

test('absent files mean no vnets and free tags, but an absent user.cfg gets a warning', () => {
  const { host, warnings } = readHost([]);
  expect(host).toEqual({ guests: {}, zones: {}, tags: { registered: [], allow: 'free', list: [] } });
  expect(warnings).toEqual([expect.stringContaining('no user.cfg')]);
});

test('secrets and other files are skipped', () => {
  const others = ['priv/user.cfg', 'priv/lxc/100.conf', 'nodes/n1/priv/100.conf', 'storage.cfg', `${VM}.tmp.12`];
  expect(read(Object.fromEntries(others.map((name) => [name, '\0'])))).toEqual(read({}));
});

test('a name may be absolute, and a guest under nodes/ outweighs its copy by the link', () => {
  const { host } = read({
    'qemu-server/100.conf': 'tags: a',
    [`/etc/pve/${VM}`]: 'tags: b',
    '.\\lxc\\101.conf': 'tags: c',
  });
  expect(Object.values(host.guests).map(({ options }) => options.tags)).toEqual(['b', 'c']);
});

test("a container's pending changes, and a snapshot with a name that objects have", () => {
  const { host } = read({ 'nodes/n1/lxc/100.conf': 'tags: a\n[pve:pending]\ntags: b\n[__proto__]\ntags: c' });
  expect(JSON.stringify(host.guests[100])).toBe(
    '{"type":"lxc","options":{"tags":"a"},"pending":{"tags":"b"},"snapshots":{"__proto__":{"tags":"c"}}}',
  );
});

test.each([
  [{ [VM]: '' }, 'it has no options'],
  [{ [VM]: 'memory: 1\ncipassword hunter2' }, "line 2 is not 'option: value'"],
  [{ [VM]: 'net0: "bridge=vmbr0"' }, 'line 1 has its value in quotes'],
  [{ [VM]: 'usb0: host=1-2\nusb0: spice' }, 'line 2 gives an option a second value'],
  [{ [VM]: 'memory: 1\n[before\nusb0: spice' }, "line 2 is not a section's [NAME]"],
  [{ [VM]: 'memory: 1\n[a]\n[a]' }, 'line 3 starts a section for the second time'],
  [{ [VM]: 'memory: 1', 'nodes/n2/lxc/100.conf': 'memory: 1' }, `${VM} and nodes/n2/lxc/100.conf`],
])('a guest is unknown if its file is in doubt: %j', (files, cause) => {
  const { host, warnings } = read(files);
  expect(host.guests).toEqual({});
  expect(warnings).toEqual([expect.stringContaining(cause)]);
  expect(warnings[0]).not.toContain('hunter2');
});

test.each([
  ['sdn/vnets.cfg', 'vnet: a\n\ttag 5', 'zones', "the vnet 'a' has no zone"],
  ['sdn/vnets.cfg', 'vnet: a\n\tzone b\n\tzone c', 'zones', 'line 3'],
  ['sdn/vnets.cfg', 'simple: a\n\tzone b', 'zones', 'line 1'],
  ['datacenter.cfg', 'user-tag-access: user-allow=some', 'tags', "user-allow is 'some'"],
  ['datacenter.cfg', 'user-tag-access: allow=none', 'tags', "no property 'allow'"],
  ['datacenter.cfg', 'registered-tags prod', 'tags', 'line 1'],
])('a damaged %s leaves its facts unknown: %j', (name, text, fact, cause) => {
  const { host, warnings } = read({ [name]: text });
  expect(host).not.toHaveProperty(fact);
  expect(warnings).toEqual([expect.stringContaining(cause)]);
});

test('the model is that of the release', () => {
  const files = { 'user.cfg': 'role:Watcher:VM.Monitor:' };
  expect(read(files, { model: proxmox8 }).warnings).toEqual([]);
  expect(read(files).warnings).toEqual([expect.stringMatching(/^user\.cfg:1: .*VM\.Monitor/)]);
});

test.each([['user.cfg'], [[null]], [[{ name: 'user.cfg' }]]])('%j is no list of files', (files) => {
  expect(() => readHost(files)).toThrow('expected a list of { name, contents }');
});
