import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseOrigin } from '../../../src/base/origin.js';
import { proxmox8 } from '../../../src/index.js';
import { Client } from '../../../src/systems/proxmox/host/remote/client.js';
import { RemoteFacts } from '../../../src/systems/proxmox/host/remote/facts.js';
import { permtree, shell } from '../../support/cli.js';
import {
  certificateFor,
  FILES,
  folderWith,
  HOST,
  hasOpenssl,
  mockHost,
  READER,
  REPLIES,
  sourceAt,
  TOKEN,
  USER_CFG,
} from '../../support/hosts.js';
import { tempFolder } from '../../support/stores.js';
import { SECRET } from '../server/servers.js';

const check = (url, ...options) =>
  permtree(['--config', url, ...options, 'check', 'joe@pve', '/vms/100', 'VM.Audit'], '', TOKEN);
const failing =
  (status, reason = undefined) =>
  (response) =>
    response.writeHead(status, reason).end();
const WITHOUT_READER = USER_CFG.replace(/^acl:1:\/:.*\n/m, '');

test("a host's API gives what its files give, by GET alone", async () => {
  const { url, requests } = await mockHost();
  const { engine, host, warnings } = await sourceAt(`${url}/api2/json/`);
  expect(engine.toConfig()).toEqual((await sourceAt(folderWith(FILES))).engine.toConfig());
  expect(requests[0]).toMatch(/^GET \/access\/permissions/);
  expect(requests.join()).not.toMatch(/cluster|nodes/);
  expect(await host([])).toEqual({ ...HOST, guests: {} });
  expect(Object.keys((await host(['101'])).guests)).toEqual(['101']);
  expect(requests.join()).not.toContain('qemu');
  expect([await host(), warnings()]).toEqual([HOST, '']);
  expect(requests).toEqual([...new Set(requests)].filter((line) => line.startsWith('GET ')));
});

test('it reads `permtree serve`, which has no guests, for every command', async () => {
  const url = await (await mockHost()).app.listen({ host: '127.0.0.1', port: 0 });
  const run = (...args) => permtree(args, '', TOKEN);
  const store = join(tempFolder(), 'permtree.db');
  expect((await check(url)).status).toBe(0);
  expect((await run('--store', store, 'import', url)).stdout).toContain('Imported');
  expect(await run('diff', store, url)).toMatchObject({ status: 0, stdout: '' });
  const page = await run('--config', url, 'inspect', '--output', '-');
  expect([page.status, page.stdout.includes(SECRET)]).toEqual([0, false]);
  const { host, apidoc, warnings } = await sourceAt(url);
  expect([await host(), await apidoc()]).toEqual([{ guests: {} }, undefined]);
  expect(warnings()).toContain('the guests count as unknown');
});

test("a server's policies count, and one that does not show them is refused", async () => {
  const { url, store } = await mockHost();
  const denial = {
    op: 'addPolicy',
    id: 'no',
    effect: 'deny',
    subjects: ['joe@pve'],
    paths: ['/vms/100'],
    privileges: ['VM.Audit'],
  };
  await store.commit([denial]);
  expect(await check(url)).toMatchObject({ status: 1, stdout: expect.stringContaining('policy') });
  const closed = await mockHost({ replies: { '/inspector/config': failing(404) } });
  expect(await check(closed.url)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('does not show its policies'),
  });
});

test('a built-in role may not give more than it does on the host', async () => {
  const roles = [
    { roleid: 'Administrator', privs: 'VM.Audit,Sys.Audit' },
    { roleid: 'PVEAuditor', privs: 'Sys.Audit' },
    { roleid: 'Starter', privs: 'VM.Audit' },
  ];
  const { url } = await mockHost({ replies: { '/access/roles': roles } });
  expect(await check(url)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("the host's PVEAuditor lacks VM.Audit"),
  });
});

test('a command about calls fetches only the guests that they depend on', async () => {
  const { url, requests } = await mockHost();
  const file = join(tempFolder(), 'calls.txt');
  writeFileSync(file, 'GET /nodes/n2/lxc/101/status/current\nPUT /nodes/n1/qemu/100/resize disk=scsi0\n');
  const run = (...args) => permtree(['--config', url, ...args], '', TOKEN);
  const guests = () => [
    ...new Set(requests.splice(0).flatMap((line) => /\/(?:qemu|lxc)\/(\d+)/.exec(line)?.[1] ?? [])),
  ];
  const { stdout } = await run('least-privilege', file);
  expect([stdout, guests()]).toEqual([expect.stringContaining('acl modify /storage/fast'), ['100']]);
  // Reading a container's config takes more if it has an environment.
  writeFileSync(file, 'GET /nodes/n2/lxc/101/config\n');
  expect([(await run('least-privilege', file)).status, guests()]).toEqual([0, ['101']]);
  const start = await run('explain-call', 'joe@pve', 'POST', '/nodes/n1/qemu/100/status/start');
  expect([start.status, guests()]).toEqual([0, []]);
});

test("the release is the host's", async () => {
  const { url } = await mockHost({ model: proxmox8 });
  expect((await sourceAt(url)).engine.model).toBe(proxmox8);
  expect((await check(url, '--pve', '9')).stderr).toContain("runs Proxmox VE '8.4', but is read as PVE 9");
  const old = await mockHost({ replies: { '/version': { release: '7.4' } } });
  expect(await check(old.url)).toMatchObject({ status: 2, stderr: expect.stringContaining("'7.4'") });
});

test.each([
  ['no entry', WITHOUT_READER],
  ['an entry for the user alone', `${WITHOUT_READER}acl:1:/:audit@pve:PVEAuditor:`],
  ['an entry for the token alone', `${WITHOUT_READER}acl:1:/:${READER}:PVEAuditor:`],
  ['an entry that does not propagate', `${USER_CFG}acl:0:/pool:${READER}:PVEAuditor:\nacl:1:/pool:${READER}:Starter:`],
  ['NoAccess on /pool', `${USER_CFG}acl:1:/pool:${READER}:NoAccess:`],
  ['NoAccess on a pool', `${USER_CFG}acl:1:/pool/dev/web:${READER}:NoAccess:`],
  ["a lesser role on a pool, for the token's user", `${USER_CFG}acl:0:/pool/dev:audit@pve:Starter:`],
  [
    'a lesser role below a pool',
    `${USER_CFG}acl:0:/pool/dev:${READER}:PVEPoolUser:\nacl:1:/pool/dev:${READER}:Starter:`,
  ],
  ["NoAccess on a pool, by the user's group", `${USER_CFG}group:out:audit@pve:\nacl:1:/pool/dev:@out:NoAccess:`],
  ['NoAccess on a group', `${USER_CFG}acl:1:/access/groups/ops:${READER}:NoAccess:`],
])('a token with %s is refused, with the lines that cure it', async (_, userCfg) => {
  const { status, stdout, stderr } = await check((await mockHost({ userCfg })).url);
  expect([status, stdout]).toEqual([2, '']);
  const store = shell(join(tempFolder(), 'permtree.db'));
  await store('import -', userCfg);
  await store.ok(...stderr.match(/(?<=^ {2}pveum ).*/gm));
  expect((await check((await mockHost({ userCfg: await store.ok('export') })).url)).status).toBe(0);
});

test('a fact that the token may not see whole is unknown', async () => {
  const userCfg = `${USER_CFG}acl:1:/sdn/zones/inner/back:${READER}:NoAccess:\nacl:1:/vms/102:${READER}:NoAccess:`;
  const replies = { ...REPLIES, '/nodes/n2/lxc/101/config': failing(595, 'No route to host') };
  const { host, warnings } = await sourceAt((await mockHost({ userCfg, replies })).url);
  expect(await host()).toEqual({ guests: { 100: HOST.guests[100] }, tags: HOST.tags });
  expect(warnings()).toMatch(
    /SDN.Audit on or below \/sdn\/zones\/inner\/back.*\/vms\/102.*595 'No route to host'.*guest 101/s,
  );
});

test('a release without nested pools gives the members by the older call', async () => {
  const { url } = await mockHost({ replies: { '/pools?poolid=dev': failing(400) } });
  expect((await sourceAt(url)).engine.toConfig().pools[0].members).toEqual(['/storage/fast', '/vms/100']);
});

test('many guests are read a few at a time', async () => {
  const ids = Array.from({ length: 60 }, (_, at) => 200 + at);
  const replies = { ...REPLIES, '/cluster/resources?type=vm': ids.map((vmid) => ({ node: 'n1', type: 'qemu', vmid })) };
  for (const id of ids) {
    const path = `/nodes/n1/qemu/${id}`;
    Object.assign(replies, { [`${path}/config`]: {}, [`${path}/config?current=1`]: {}, [`${path}/snapshot`]: [] });
  }
  const mock = await mockHost({ replies });
  expect(Object.keys((await (await sourceAt(mock.url)).host()).guests)).toHaveLength(60);
  expect(mock.connections).toBeLessThanOrEqual(8);
});

test.each([
  ['/access/acl', (response) => response.writeHead(302, { location: '/elsewhere' }).end(), 'no redirect is followed'],
  ['/access/acl', failing(500, `bad token ${SECRET}`), "500 'bad token [secret]'"],
  ['/access/acl', (response) => response.end('<html>'), "not that of Proxmox's API"],
  ['/access/acl', (response) => response.end('{"data":[{"path":"/"'), 'invalid JSON'],
  [
    '/access/acl',
    (response) => response.writeHead(200, { 'content-length': 99 }).write('{"data":[]}', () => response.destroy()),
    'GET /access/acl',
  ],
  ['/access/acl', null, 'expected a list'],
  ['/access/acl', [{ path: '/', roleid: 'NoAccess', type: SECRET, ugid: 'joe@pve' }], "'[secret]'"],
  ['/access/users?full=1', [{ userid: 'audit@pve' }], READER],
  ['/access/groups', [{ groupid: 'ops', users: '' }], "differ on whether 'joe@pve' is in 'ops'"],
  ['/pools?poolid=dev', [{ poolid: 'dev' }], "members of pool 'dev'"],
])('a bad reply to %s is an error (%#)', async (path, reply, cause) => {
  const { url, requests } = await mockHost({ replies: { [path]: reply } });
  const { status, stderr } = await check(url);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr + requests.join()).not.toMatch(new RegExp(`${SECRET}|elsewhere`));
});

test('a host that falls silent, or never finishes, is given up', async () => {
  const { url } = await mockHost({ replies: { '/version': () => {} } });
  const ask = (timeouts) => new Client(parseOrigin(url, {}), TOKEN.PVE_API_TOKEN, timeouts).get('/version', String);
  await expect(ask({ silence: 0.01, whole: 600 })).rejects.toThrow('silent for 0.01 s');
  await expect(ask({ silence: 600, whole: 0.01 })).rejects.toThrow('more than 0.01 s');
});

test.each([
  ['is silent', () => {}],
  ['answers 595', failing(595, 'No route to host')],
])('if the host %s for a node, its guests are unknown, and only the first few are asked for', async (_, reply) => {
  const down = Array.from({ length: 40 }, (_, at) => ({ node: 'n3', type: 'qemu', vmid: 200 + at }));
  const { url, requests } = await mockHost({
    replies: {
      ...REPLIES,
      '/cluster/resources?type=vm': [...down, ...REPLIES['/cluster/resources?type=vm']],
      ...Object.fromEntries(down.map(({ vmid }) => [`/nodes/n3/qemu/${vmid}/config?current=1`, reply])),
    },
  });
  const client = new Client(parseOrigin(url, {}), TOKEN.PVE_API_TOKEN, { silence: 2 });
  const warnings = new Set();
  const listener = { warn: (warning) => warnings.add(warning), report: () => {} };
  expect(await new RemoteFacts(client, (await sourceAt(url)).engine, listener).host()).toEqual(HOST);
  expect(requests.filter((line) => line.includes('/n3/'))).toHaveLength(4);
  expect(warnings).toContain('node n3 does not answer; its other guests count as unknown');
});

test.each([
  [(old, fresh) => ['diff', old, fresh]],
  [(old, fresh) => ['--config', old, 'diff', fresh]],
  [(old, fresh) => ['diff', '--upgrade', old, fresh]],
])('each of two hosts gets only its own token (%#)', async (words) => {
  const [old, fresh] = [await mockHost({ model: proxmox8 }), await mockHost()];
  const run = (env) => permtree(words(old.url, fresh.url), '', { ...TOKEN, ...env });
  const [own, other] = [TOKEN.PVE_API_TOKEN, `${READER}=another`];
  for (const env of [{}, { PVE_API_TOKEN_OLD: own }, { PVE_API_TOKEN_NEW: own }]) {
    expect(await run(env)).toMatchObject({ status: 2, stderr: expect.stringContaining('PVE_API_TOKEN_NEW') });
  }
  expect([old.requests, fresh.requests]).toEqual([[], []]);
  await run({ PVE_API_TOKEN_OLD: own, PVE_API_TOKEN_NEW: other });
  expect([[...old.tokens], [...fresh.tokens]]).toEqual([[`PVEAPIToken=${own}`], [`PVEAPIToken=${other}`]]);
});

test('one host takes one token however its URL is written, but another path is another host', async () => {
  const { url } = await mockHost();
  expect((await permtree(['diff', url, `${url}/api2/json/`], '', TOKEN)).status).toBe(0);
  expect((await permtree(['diff', url, `${url}/other`], '', TOKEN)).stderr).toContain('PVE_API_TOKEN_NEW');
});

test.runIf(hasOpenssl)('the new host may have an authority or a fingerprint of its own', async () => {
  const [first, second] = [certificateFor(), certificateFor()];
  const urls = [(await mockHost({ tls: first })).url, (await mockHost({ tls: second })).url];
  const env = { PVE_API_TOKEN_OLD: TOKEN.PVE_API_TOKEN, PVE_API_TOKEN_NEW: TOKEN.PVE_API_TOKEN };
  const run = (...options) => permtree(['diff', ...urls, ...options], '', env);
  expect((await run('--ca', first.file, '--new-fingerprint', second.fingerprint)).status).toBe(0);
  expect((await run('--fingerprint', first.fingerprint, '--new-ca', second.file)).status).toBe(0);
  expect((await run('--ca', first.file)).stderr).toMatch(/is not trusted/);
});

test.each([
  [undefined, 'set PVE_API_TOKEN'],
  [`audit@pve=${SECRET}`, 'is not of the form'],
  [`joe@pve!gone=${SECRET}`, "does not accept 'joe@pve!gone'"],
])('the token %s is refused, and its secret is not shown', async (token, cause) => {
  const { stderr } = await permtree(['--config', (await mockHost()).url, 'lint'], '', { PVE_API_TOKEN: token });
  expect([stderr.includes(cause), stderr.includes(SECRET)]).toEqual([true, false]);
});

test.each([
  ['http://pve.invalid:8006', {}, 'loopback only'],
  ['http://127.0.0.1.invalid', {}, 'loopback only'],
  ['https://root:hunter2@pve.invalid', {}, /^a URL may not hold a user or a password$/],
  ['pve.invalid:8006', {}, 'expected a URL'],
  ['https://pve.invalid', { fingerprint: 'AB:CD' }, '64 hex digits'],
  ['https://pve.invalid', { ca: Buffer.from('none') }, 'no certificate'],
])('%s with %j is no origin', (url, trust, cause) => {
  expect(() => parseOrigin(url, trust)).toThrow(cause);
});

test.runIf(hasOpenssl)('a certificate is trusted by its authority or its fingerprint', async () => {
  const tls = certificateFor();
  const { url } = await mockHost({ tls });
  expect((await check(url, '--ca', tls.file)).status).toBe(0);
  expect((await check(url, '--fingerprint', tls.fingerprint)).status).toBe(0);
  expect((await check(url, '--fingerprint', tls.fingerprint.replaceAll(':', '').toLowerCase())).status).toBe(0);
});

test.runIf(hasOpenssl)('no request reaches a host that is not trusted, whatever the environment says', async () => {
  vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
  onTestFinished(() => vi.unstubAllEnvs());
  const [tls, other] = [certificateFor('DNS:pve.invalid'), certificateFor()];
  const { url, requests } = await mockHost({ tls });
  expect((await check(url)).stderr).toContain(`--fingerprint ${tls.fingerprint}`);
  expect((await check(url, '--ca', other.file)).stderr).toContain('is not trusted');
  expect((await check(url, '--ca', tls.file)).stderr).toContain('ALTNAME');
  expect((await check(url, '--fingerprint', other.fingerprint)).stderr).toContain('not the one given');
  expect(requests).toEqual([]);
  expect((await check((await mockHost()).url.replace('http', 'https'))).stderr).toContain('does not speak TLS');
});

test('the built command ends by itself, and fetches the guests that assertions about calls need', async () => {
  const { url, requests } = await mockHost();
  const run = (assertion) => {
    const file = join(folderWith({ 'a.yaml': `- { subject: joe@pve, ${assertion} }` }), 'a.yaml');
    return promisify(execFile)(process.execPath, ['dist/cli/main.cjs', '--config', url, 'test', file], { env: TOKEN });
  };
  expect((await run('path: /vms/100, can: VM.Audit')).stdout).toBe('1 passed, 0 failed\n');
  expect(requests.join()).not.toMatch(/cluster|apidoc/);
  expect((await run('calls: POST /nodes/n1/qemu/100/status/start')).stdout).toContain('1 passed');
  expect(requests).toContain('GET /nodes/n1/qemu/100/config?current=1');
});
