// What a recording says, and what it never does.

import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { LIMITS } from '../../../../src/base/limits.js';
import { answer, FORM, JSON_BODY, mock, proxyTo, SECRET, TOKEN } from './proxies.js';

const VM = '/nodes/n1/qemu/100';
const CONFIG = { scsi0: 'fast:vm-100-disk-0,size=8G', memory: 512, description: 'hunter2', cipassword: 'hunter2' };
const NOTE = '#: guest 100 {"type":"qemu","options":{"scsi0":"fast:vm-100-disk-0"}}';

const isGuestNote = (line) => line.startsWith('#: guest ');
const callsIn = ({ seen }) => seen.map(({ method, url }) => `${method} ${url.replace('/api2/json', '')}`);

async function linesOf(call, headers, body) {
  const { send, lines } = await proxyTo(await mock());
  await send(call, headers, body);
  return lines.filter((line) => !isGuestNote(line)).map((line) => line.replace('/api2/json', ''));
}

describe('parameters', () => {
  test.each([
    ['a query', '?memory=512&net0=virtio%2Cbridge%3Dvmbr0', TOKEN, undefined],
    ['a form', '', FORM, 'memory=512&net0=virtio%2Cbridge%3Dvmbr0'],
    ['a form with no type', '', TOKEN, 'memory=512&net0=virtio,bridge=vmbr0'],
    ['a form with ;', '', FORM, 'memory=512;net0=virtio,bridge=vmbr0'],
    ['a query with ;', '?memory=512;net0=bridge=vmbr0', TOKEN, undefined],
    ['the query, over the body', '?memory=512&net0=bridge=vmbr0', FORM, 'net0=bridge=vmbr1'],
    ['JSON', '', JSON_BODY, '{"memory":512,"net0":"virtio,bridge=vmbr0"}'],
    ['both, and the path', '?memory=512&node=n1', JSON_BODY, '{"vmid":100,"net0":"virtio,bridge=vmbr0"}'],
  ])('come from %s', async (_, query, headers, body) => {
    expect(await linesOf(`PUT ${VM}/config${query}`, headers, body)).toEqual([
      `PUT ${VM}/config memory= net0=bridge=vmbr0`,
    ]);
  });

  test.each([
    ['{"start":true,"force":false}', '/nodes/n1/qemu start=1 force=0'],
    ['{"tags":"a b"}', '/nodes/n1/qemu tags="a b"'],
    ['{"tags":["a","b"],"name":[],"pool":null}', '/nodes/n1/qemu?tags=a&tags=b name= pool='],
    ['{"tags":"é"}', '/nodes/n1/qemu?tags=%C3%A9'],
    ['{"ide2":"local:iso/A (1).iso,media=cdrom"}', '/nodes/n1/qemu ide2="local:iso/A (1).iso,media=cdrom"'],
    ['{"features":"nesting=1,mount=nfs;cifs"}', '/nodes/n1/lxc features=nesting=1,mount=nfs;cifs'],
  ])('%s is written as %s', async (body, written) => {
    expect(await linesOf(`POST ${written.split(/[ ?]/)[0]}`, JSON_BODY, body)).toEqual([`POST ${written}`]);
  });

  test.each([
    ['a name that is free text', FORM, 'my+hunter2=&comment=a', ' comment='],
    ['a name that is too long', FORM, `${'hunter2'.repeat(10)}=&comment=a`, ' comment='],
    ['an unescaped &', FORM, 'password=a&hunter2', ' password='],
    ['broken JSON', JSON_BODY, '{"password":"hunter2', ''],
    ['JSON that is no object', JSON_BODY, '["hunter2"]', ''],
    ['an object within', JSON_BODY, '{"keys":{"hunter2":1}}', ' keys='],
    ['an unknown type', { 'Content-Type': 'text/plain' }, 'hunter2=1', ''],
    ['a compressed body', { ...FORM, 'Content-Encoding': 'br' }, 'hunter2=1', ''],
    ['a huge form', FORM, `comment=${'a'.repeat(LIMITS.bodyBytes)}`, ''],
    ['an upload with no boundary', { 'Content-Type': 'multipart/form-data' }, 'hunter2', ''],
    ['an upload with no part', { 'Content-Type': 'multipart/form-data; boundary=b' }, 'hunter2\r\n--b--\r\n', ''],
    [
      'a multipart body that is no upload',
      { 'Content-Type': 'multipart/form-data; boundary=b' },
      '--b\r\nContent-Disposition: form-data; name="groups"\r\n\r\nops\r\n--b--\r\n',
      ' groups=',
    ],
    ['an upload with no end', { 'Content-Type': 'multipart/form-data; boundary=b' }, '--b\r\nhunter2', ''],
  ])('%s makes the call unread', async (_, headers, body, kept) => {
    expect(await linesOf('POST /access/users', headers, body)).toEqual(['#: unread', `POST /access/users${kept}`]);
  });

  test("only the API's calls are written, in whichever encoding they come", async () => {
    const { send, lines } = await proxyTo(await mock());
    for (const path of ['/', '/pve2/js/a.js?ver=1', '/api2/jsonp', '/api2/extjs/version']) await send(`GET ${path}`);
    for (const start of ['/api2/spiceconfig', '/api2/png', '/%61pi2/%6Ason']) await send(`GET ${start}/version`);
    expect(lines).toEqual(Array(4).fill('GET /api2/json/version'));
  });
});

const REFUSAL = '{"success":0,"status":403,"message":"hunter2","data":null}';

test.each([
  ['extjs', REFUSAL, undefined, ['#: status 403']],
  ['extjs', gzipSync(REFUSAL), 'gzip', ['#: status 403']],
  ['extjs', deflateSync(REFUSAL), 'deflate', ['#: status 403']],
  ['extjs', '{"success":false}', undefined, ['#: status 500']],
  ['htmljs', `<html><textarea>${REFUSAL.replaceAll('"', '&quot;')}</textarea></html>`, undefined, ['#: status 403']],
  ['extjs', '{"success":1,"data":{"success":0}}', undefined, []],
  ['extjs', 'no gzip', 'gzip', []],
  ['json', REFUSAL, undefined, []],
])(
  'a 200 in the format %s is noted by what it says, and passes unchanged (%#)',
  async (format, body, encoding, notes) => {
    const upstream = await mock((_, response) =>
      response.writeHead(200, encoding && { 'Content-Encoding': encoding }).end(body),
    );
    const { send, lines } = await proxyTo(upstream);
    expect(await send(`GET /api2/${format}/version`)).toMatchObject({ status: 200, body: Buffer.from(body) });
    expect(lines).toEqual([...notes, 'GET /api2/json/version']);
  },
);

describe('no secret or free text is written', () => {
  test.each([
    ['POST /access/ticket', { username: 'hunter2@pve', password: 'hunter2', otp: 'hunter2' }],
    ['PUT /access/password', { userid: 'joe@pve', password: 'hunter2', 'confirmation-password': 'hunter2' }],
    ['POST /access/users', { userid: 'joe@pve', password: 'hunter2', email: 'hunter2@example.org', keys: 'hunter2' }],
    ['POST /access/users/joe@pve/token/ci', { comment: 'hunter2' }],
    [`PUT ${VM}/config`, { cipassword: 'hunter2', sshkeys: 'ssh-ed25519%20hunter2', description: 'hunter2' }],
    [`POST ${VM}/config`, { name: 'hunter2', args: '-k hunter2', smbios1: 'serial=hunter2', ciuser: 'hunter2' }],
    [`PUT ${VM}/config`, { scsi1: 'fast:8,serial=hunter2', net0: 'virtio=hunter2,bridge=vmbr0' }],
    ['POST /nodes/n1/lxc', { vmid: '101', password: 'hunter2', 'ssh-public-keys': 'hunter2', env: 'KEY=hunter2' }],
    [`POST ${VM}/clone`, { newid: '101', description: 'hunter2' }],
    [`POST ${VM}/agent/file-write`, { file: '/root/hunter2', content: 'hunter2' }],
    [`POST ${VM}/agent/exec`, { command: 'hunter2', 'input-data': 'hunter2' }],
    [`POST ${VM}/agent/set-user-password`, { username: 'hunter2', password: 'hunter2' }],
    ['POST /nodes/n1/storage/local/download-url', { url: 'https://a:hunter2@example.org/', filename: 'hunter2.iso' }],
    ['POST /nodes/n1/unheard-of', { path: 'hunter2', tags: 'hunter2' }],
  ])('of %s %j', async (call, params) => {
    const upstream = await mock((_, response) => answer(response, { ...CONFIG, ticket: 'hunter2', value: 'hunter2' }));
    const { send, lines, warnings } = await proxyTo(upstream);
    const form = `${new URLSearchParams(params)}`;
    const headers = { Cookie: 'PVEAuthCookie=PVE:ci@pve:1::hunter2', CSRFPreventionToken: 'hunter2' };
    await send(call, { ...FORM, ...headers }, form);
    await send(call, JSON_BODY, JSON.stringify(params));
    await send(`${call}?${form}`);
    expect([...lines, ...warnings].join('\n')).not.toMatch(new RegExp(`hunter2|ci@pve|${SECRET}`));
    const names = lines.filter((line) => !isGuestNote(line)).map((line) => line.match(/(?<= )[\w-]+(?==)/g));
    expect(names).toEqual(Array(3).fill(Object.keys(params)));
  });

  test("of an upload: its fields, its file, or the file's name", async () => {
    const form = new FormData();
    form.append('checksum', 'hunter2');
    form.append('filename', new Blob(['hunter2']), 'hunter2.iso');
    const { url, lines } = await proxyTo(await mock());
    await fetch(`${url}/api2/json/nodes/n1/storage/local/upload`, { method: 'POST', body: form });
    expect(lines).toEqual(['POST /api2/json/nodes/n1/storage/local/upload checksum= filename=']);
  });

  test.each([
    ['POST /nodes/n1/qemu', 'vmid', '300;cipassword=hunter2'],
    ['POST /nodes/n1/qemu', 'vmid', '300 hunter2'],
    ['POST /nodes/n1/qemu', 'storage', 'fast&cipassword=hunter2'],
    ['POST /nodes/n1/qemu', 'storage', 'fast%26cipassword%3Dhunter2'],
    ['POST /nodes/n1/qemu', 'tags', 'a,cipassword=hunter2'],
    ['POST /nodes/n1/qemu', 'tags', 'a\nhunter2'],
    ['POST /nodes/n1/qemu', 'net0', 'virtio,bridge=vmbr0 cipassword=hunter2'],
    ['POST /nodes/n1/qemu', 'scsi0', 'fast:8,serial=a,hunter2'],
    ['POST /nodes/n1/qemu', 'scsi0', 'file=rbd:pool/disk:key=hunter2'],
    ['POST /nodes/n1/lxc', 'features', 'nesting=1,password=hunter2'],
    ['POST /nodes/n1/lxc', 'ostemplate', 'https://a:hunter2@example.org/a.tar'],
    ['POST /access/users', 'userid', 'joe@pve:hunter2'],
    ['POST /access/users', 'userid', 'joe@pve!ci=hunter2'],
    [`POST ${VM}/clone`, 'snapname', 'a;password=hunter2'],
  ])('of %s, inside %s=%j', async (call, name, value) => {
    const { send, lines, warnings } = await proxyTo(await mock());
    await send(call, JSON_BODY, JSON.stringify({ [name]: value }));
    expect(lines.slice(-2)).toEqual(['#: unread', `${call.replace(' ', ' /api2/json')} ${name}=`]);
    expect([...lines, ...warnings].join()).not.toContain('hunter2');
  });

  test('of the rest of a value, which the host takes for a name that it does not know', async () => {
    const errors = { hunter2: 'property is not defined in schema', password: 'value is too short' };
    const upstream = await mock((_, response) => response.writeHead(400).end(JSON.stringify({ data: null, errors })));
    const { send, lines } = await proxyTo(upstream);
    await send('POST /access/groups', FORM, 'comment=a;hunter2=');
    expect(lines).toEqual(['#: status 400', 'POST /api2/json/access/groups comment=']);
  });

  test.each([
    ['POST /nodes/n1/qemu', 'vmid=300&cipassword=Tr0ub&4dor-horse=9&cores=2', 'vmid=300 cipassword= cores='],
    ['POST /nodes/n1/lxc', 'password=a;hunter2=&onboot=1', 'password= onboot='],
    ['POST /nodes/n1/certificates/custom', 'key=a&cores=b&force=1', 'key= force='],
    ['POST /access/domains', 'client-key=a&hunter2=b', 'client-key='],
  ])('of an unknown name after a secret, whatever the host answers: %s %s', async (call, form, written) => {
    const expected = ['#: unread', `${call} ${written}`];
    expect([await linesOf(call, FORM, form), await linesOf(`${call}?${form}`)]).toEqual([expected, expected]);
  });

  test.each([
    ['POST /access/ticket', 'password=a&username=b&new-format=1'],
    ['POST /nodes/n1/lxc', 'password=a&ostype=b&mp0=fast:8&start=1'],
    ['POST /nodes/n1/qemu', 'novel=1&cipassword=a&vmid=300'],
  ])('but known names after a secret, and any before it, stay: %s %s', async (call, form) => {
    expect(await linesOf(call, FORM, form)).toHaveLength(1);
  });

  test("of a guest's disk whose address holds one", async () => {
    const upstream = await mock((_, response) => answer(response, { scsi0: 'iscsi://joe%hunter2@san/iqn/1' }));
    const { send, lines, warnings } = await proxyTo(upstream);
    await send(`PUT ${VM}/config?delete=scsi0`);
    expect(lines).toEqual([`PUT /api2/json${VM}/config delete=scsi0`]);
    expect(warnings).toEqual([expect.stringContaining('guest 100: its scsi0 may hold a secret;')]);
  });

  test.each(['&', ';', '%3F', '#', '%26', '%3b', '%253F', '=', '%0A'])('of a query that follows %s', async (mark) => {
    expect((await linesOf(`POST /access/ticket${mark}password=hunter2`)).at(-1)).toBe('POST /access/ticket');
  });
});

describe('a guest', () => {
  const host = () => mock((_, response) => answer(response, CONFIG));

  test("is noted once, as it was before the first change, by a GET with the client's credentials", async () => {
    const upstream = await host();
    const { send, lines } = await proxyTo(upstream);
    const change = () => send(`PUT ${VM}/config`, { ...FORM, Cookie: 'a=1' }, 'delete=scsi0');
    await Promise.all([change(), change()]);
    await change();
    expect(lines).toEqual([NOTE, ...Array(3).fill(`PUT /api2/json${VM}/config delete=scsi0`)]);
    expect(callsIn(upstream)).toEqual([
      `GET ${VM}/config?current=1`,
      `GET ${VM}/config`,
      ...Array(3).fill(`PUT ${VM}/config`),
    ]);
    expect(upstream.seen[0].headers).toMatchObject({ authorization: TOKEN.Authorization, cookie: 'a=1' });
  });

  test('is noted with its pending changes', async () => {
    const upstream = await mock(({ url }, response) =>
      answer(response, url.endsWith('current=1') ? CONFIG : { ...CONFIG, usb0: 'host=1-2' }),
    );
    const { send, lines } = await proxyTo(upstream);
    await send(`PUT ${VM}/config?delete=usb0`);
    expect(lines[0]).toBe(NOTE.replace(/}$/, ',"pending":{"usb0":"host=1-2"}}'));
  });

  test('gains a snapshot when a call needs one', async () => {
    const upstream = await host();
    const { send, lines } = await proxyTo(upstream);
    for (const newid of [101, 102]) await send(`POST ${VM}/clone`, FORM, `newid=${newid}&snapname=clean`);
    expect(lines.filter(isGuestNote)).toEqual([
      NOTE,
      NOTE.replace(/}$/, ',"snapshots":{"clean":{"scsi0":"fast:vm-100-disk-0"}}}'),
    ]);
    expect(callsIn(upstream)[2]).toBe(`GET ${VM}/config?snapshot=clean`);
  });

  test.each([
    ['POST /nodes/n1/qemu', 'vmid=100', 200, false],
    ['POST /nodes/n1/qemu/9000/clone', 'newid=100', 200, false],
    ['POST /nodes/n1/qemu/9000/clone', 'newid=100', 500, true],
  ])('after %s %s with status %i is noted: %s', async (call, form, status, isNoted) => {
    const upstream = await mock(({ method }, response) => answer(response, CONFIG, method === 'POST' ? status : 200));
    const { send, lines } = await proxyTo(upstream);
    await send(call, FORM, form);
    await send(`PUT ${VM}/config`, FORM, 'delete=scsi0');
    expect(lines.includes(NOTE)).toBe(isNoted);
  });

  test.each([
    ['the upstream answers 403', (response) => answer(response, null, 403), undefined],
    ['the answer is no config', (response) => response.end('hunter2'), undefined],
    ['no answer within 0.05 s', () => {}, 50],
  ])('is not noted if %s, nor later, once it has changed', async (cause, reply, timeoutMs) => {
    const upstream = await mock(({ method }, response) =>
      method === 'GET' ? reply(response) : answer(response, null),
    );
    const { send, lines, warnings } = await proxyTo(upstream, { timeoutMs });
    for (const _ of [1, 2]) expect((await send(`PUT ${VM}/config`, FORM, 'delete=scsi0')).status).toBe(200);
    expect(lines).toEqual(Array(2).fill(`PUT /api2/json${VM}/config delete=scsi0`));
    expect(warnings).toEqual([expect.stringContaining(`cannot read the config of guest 100: ${cause};`)]);
  });

  test('is still noted after a call that was refused, as for an old ticket', async () => {
    const upstream = await mock(({ headers }, response) => answer(response, CONFIG, headers.authorization ? 200 : 401));
    const { send, lines } = await proxyTo(upstream);
    for (const headers of [{}, TOKEN]) await send(`PUT ${VM}/config?delete=scsi0`, headers);
    const call = `PUT /api2/json${VM}/config delete=scsi0`;
    expect(lines).toEqual(['#: status 401', call, NOTE, call]);
  });

  test('that is being fetched holds back no call about another', async () => {
    const upstream = await mock(({ url }, response) => url.includes('/100/') || answer(response, CONFIG));
    const { send, lines } = await proxyTo(upstream, { timeoutMs: 3_600_000 });
    send(`PUT ${VM}/config?delete=scsi0`).catch(() => {});
    await vi.waitUntil(() => upstream.seen.length > 0, 10_000);
    await send('PUT /nodes/n1/qemu/101/config?delete=scsi0');
    expect(lines).toEqual([NOTE.replace('100', '101'), 'PUT /api2/json/nodes/n1/qemu/101/config delete=scsi0']);
  });
});

test.each([
  ['ci@pve!build', TOKEN, true],
  ['ci@pve!build', { Authorization: `PVEAPIToken ci%40pve%21build=${SECRET}` }, true],
  ['ci@pve', { Cookie: 'a=1; PVEAuthCookie=PVE%3Aci%40pve%3A65A1B2C3%3A%3Ac2ln' }, true],
  ['ci@pve', { Authorization: 'PVEAuthCookie=PVE:ci@pve:65A1B2C3::c2ln' }, true],
  ['ci@pve', TOKEN, false],
  ['root@pam', { ...TOKEN, Cookie: 'PVEAuthCookie=PVE:root@pam:65A1B2C3::c2ln' }, false],
  ['ci@pve', {}, false],
])("a task of %s, asked about with %j, is noted once as the caller's own: %s", async (owner, headers, isOwn) => {
  const upid = `UPID:n1:0000A1B2:00C3D4E5:65A1B2C3:qmstart:100:${owner}:`;
  const paths = [`${encodeURIComponent(upid)}/status`, `${upid}/log`].map((end) => `/api2/json/nodes/n1/tasks/${end}`);
  const { send, lines } = await proxyTo(await mock());
  for (const path of paths) await send(`GET ${path}`, headers);
  expect(lines).toEqual([...(isOwn ? [`#: own-task ${upid}`] : []), ...paths.map((path) => `GET ${path}`)]);
});
