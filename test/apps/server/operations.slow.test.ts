import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { get } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { proxmox8 } from '../../../src/index.js';
import { shell } from '../../support/cli.js';
import { opened, sqlite, tempFolder } from '../../support/stores.js';
import { byTicket, byToken, fill, PASSWORD, ROOT, SECRET, server, serverOn, startServe } from './servers.js';

const QUESTION = {
  subject: { type: 'user', id: 'joe@pve' },
  action: { name: 'VM.Audit' },
  resource: { type: 'vms', id: '101' },
};

/** Sends the start of a request, and gives the rest of the conversation. */
async function begin(url, text) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  let heard = '';
  socket.on('data', (chunk) => (heard += chunk)).write(text);
  return { socket, heard: () => heard, reply: once(socket, 'close').then(() => heard) };
}

test('while the store is stale the process is alive, but not ready, and decides nothing', async () => {
  const location = await sqlite.place();
  const { store, call, signIn, statusOf } = await serverOn(await fill(await opened(location, { maxStaleness: 1000 })));
  await sqlite.sql(location, 'UPDATE permtree_store SET format = 99');
  const write = await call('POST /api2/json/access/groups', ROOT, { groupid: 'g' });
  expect([write.status, write.text.includes(location)]).toEqual([503, false]);
  await vi.waitUntil(() => store.stale, 10_000);
  const replies = [
    await call('GET /healthz'),
    await call('GET /readyz'),
    await signIn('joe@pve'),
    await call('POST /access/v1/evaluation', ROOT, QUESTION),
  ];
  expect([...replies.map(({ status }) => status), await statusOf(ROOT)]).toEqual([200, 503, 503, 503, 503]);
  expect((await call('GET /metrics')).text).toContain('permtree_store_stale 1');
});

test('after the model is replaced, it is not ready until it is restarted', async () => {
  const { store, call, statusOf } = await server();
  expect((await call('GET /readyz')).body).toEqual({ status: 'ready', revision: 2 });
  await store.replace((engine) => ({ model: proxmox8, config: engine.toConfig() }));
  expect([(await call('GET /readyz')).status, await statusOf(ROOT)]).toEqual([503, 500]);
});

test('each reply carries its revision, and a request can demand one', async () => {
  const { store, call } = await server();
  const written = await call('POST /api2/json/access/groups', ROOT, { groupid: 'g' });
  expect([written.headers['permtree-revision'], (await call('GET /nowhere')).headers['permtree-revision']]).toEqual([
    '3',
    '3',
  ]);
  const demand = (revision) =>
    call('POST /access/v1/evaluation', { ...ROOT, 'permtree-min-revision': revision }, QUESTION);
  const waiting = demand('4');
  setTimeout(() => store.commit([{ op: 'revoke', path: '/vms/101', subject: 'joe@pve', role: 'NoAccess' }]), 100);
  expect(await waiting).toMatchObject({ body: { decision: true }, headers: { 'permtree-revision': '4' } });
  expect([(await demand('5')).status, (await demand('soon')).status]).toEqual([503, 400]);
});

test('the metrics count requests, decisions and sign-ins, and name nobody', async () => {
  const { call, signIn } = await server();
  await call('POST /access/v1/evaluations', ROOT, { ...QUESTION, evaluations: [{}, {}] });
  await call('GET /api2/json/access/users/joe@pve', ROOT);
  await call('GET /joe@pve');
  await signIn('joe@pve', 'wrong');
  const { text } = await call('GET /metrics');
  expect(text).toContain('permtree_decisions_total{decision="deny"} 2');
  expect(text).toContain('permtree_sign_ins_total{outcome="failure"} 1');
  expect(text).toContain('_count{method="GET",route="/api2/json/access/users/:userid",status="200"} 1');
  expect([text.includes('process_resident_memory_bytes'), text.includes('joe')]).toEqual([true, false]);
});

test('the log is JSON, and holds no secret, wherever a request has one', async () => {
  let log = '';
  const { call, signIn } = await server({ logger: { level: 'debug', stream: { write: (line) => (log += line) } } });
  const { data } = (await signIn('joe@pve')).body;
  const token = (await call('POST /api2/json/access/users/joe@pve/token/new', byTicket(data))).body.data;
  await signIn(PASSWORD, 'joe@pve');
  await call(`POST /api2/json/access/ticket?username=joe@pve&password=${encodeURIComponent(PASSWORD)}`);
  await call(`GET /nowhere?secret=${SECRET}`, ROOT);
  await call(
    'POST /api2/json/access/users',
    { ...ROOT, 'content-type': 'application/json' },
    `{"password":"${PASSWORD}"`,
  );
  const lines = log
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ status: 200, subject: 'joe@pve', params: { userid: 'joe@pve', tokenid: 'new' } }),
  );
  for (const secret of ['horse', SECRET, token.value, data.ticket, data.CSRFPreventionToken])
    expect(log).not.toContain(secret);
});

test('the OpenAPI document has every route', async () => {
  const { app, call } = await server();
  const { paths } = (await call('GET /openapi.json')).body;
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const served = app.permtree
    .toSpec()
    .endpoints.filter(({ method }) => method !== 'HEAD')
    .map(({ method, path }) => `${method} ${path}`);
  expect(described.sort()).toEqual(served.sort());
  expect(paths['/api2/json/access/acl'].put.requestBody.content['application/json'].schema.required).toEqual([
    'path',
    'roles',
  ]);
});

test('a body over 1 MiB, one that is no JSON, and a request that never ends are refused', async () => {
  const { app, call } = await server({ requestTimeout: 200 });
  const post = (type, body) => call('POST /access/v1/evaluation', { ...ROOT, 'content-type': type }, body);
  const padded = (length) => JSON.stringify(QUESTION).padEnd(length);
  expect((await post('application/json', padded(2 ** 20))).status).toBe(200);
  expect(await post('application/json', padded(2 ** 20 + 1))).toMatchObject({
    status: 413,
    body: { message: 'the body is larger than 1 MiB' },
  });
  expect([(await post('application/json', '{')).status, (await post('text/csv', 'a')).status]).toEqual([400, 400]);

  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const head = `POST /access/v1/evaluation HTTP/1.1\r\nHost: a\r\nAuthorization: ${ROOT.authorization}\r\nContent-Type: application/json\r\n`;
  for (const text of [head, `${head}Content-Length: 9\r\n\r\n{`])
    expect(await (await begin(url, text)).reply).toMatch(/^HTTP\/1.1 408 /);
});

test('`serve` starts with no set-up, says how to get in, and finishes its requests on SIGTERM', async () => {
  const cwd = tempFolder();
  const { child, output, ended, url } = await startServe([], { cwd, env: {} });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const [, advice] = /permtree (user token add .*)/.exec(output.stdout);
  const { value } = await shell(join(cwd, 'permtree.db')).json(advice);
  const headers = byToken('root@pam!admin', value);
  await vi.waitUntil(async () => (await fetch(`${url}/api2/json/version`, { headers })).ok, 10_000);

  const fields = `Authorization: ${headers.authorization}\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: 12\r\nExpect: 100-continue`;
  const { socket, heard, reply } = await begin(
    url,
    `POST /api2/json/access/groups HTTP/1.1\r\nHost: a\r\n${fields}\r\n\r\n`,
  );
  await vi.waitUntil(() => heard().includes('100 Continue'), 10_000);
  child.kill('SIGTERM');
  await vi.waitUntil(() => output.stderr.includes('shutting down'), 10_000);
  socket.write('groupid=late');
  expect([await reply, await ended]).toEqual([expect.stringContaining('HTTP/1.1 200 '), 0]);
  expect(await shell(join(cwd, 'permtree.db')).json('group list')).toMatchObject([{ groupid: 'late' }]);
  expect(
    output.stderr
      .trim()
      .split('\n')
      .map((line) => typeof JSON.parse(line).msg),
  ).not.toContain('undefined');
});

test('`serve` speaks TLS, and names what is wrong with its options', async () => {
  const folder = tempFolder();
  const [cert, key, store] = ['cert.pem', 'key.pem', 'permtree.db'].map((name) => join(folder, name));
  const request =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', ['req', ...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const errorOf = async (options) => (await shell(store)(`serve --port 0 ${options}`)).stderr;
  expect(await errorOf(`--tls-cert ${cert}`)).toContain('both --tls-cert and --tls-key');
  expect(await errorOf(`--tls-cert README.md --tls-key ${key}`)).toContain('README.md: it is not in PEM');
  expect(await errorOf("--host ''")).toContain('Write an address');
  expect(existsSync(store)).toBe(false);
  expect(await errorOf(`--tls-cert ${cert} --tls-key ${cert}`)).toContain('the TLS certificate and key cannot be used');
  expect(await errorOf('--trust-proxy all')).toContain('invalid IP address: all');

  const { url } = await startServe(['--store', store, '--tls-cert', cert, '--tls-key', key]);
  const [reply] = await once(get(`${url}/healthz`, { ca: readFileSync(cert) }), 'response');
  expect([url.startsWith('https://'), reply.resume().statusCode]).toEqual([true, 200]);
  expect(await errorOf(`--port ${new URL(url).port}`)).toContain('address already in use');
});

test('an outage of single sign-on leaves the health checks alone', async () => {
  const { call, statusOf } = await server({ authenticate: () => Promise.reject(new Error('down')) });
  expect([(await call('GET /healthz')).status, await statusOf({})]).toEqual([200, 500]);
});

test('a write whose client has left is dropped', async () => {
  const { app, store } = await server();
  const [write, { revision }] = [store.write.bind(store), store];
  const left = once(app.server, 'connection').then(([socket]) => once(socket, 'close'));
  const fields = `Authorization: ${ROOT.authorization}\r\nContent-Length: 0`;
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const { socket } = await begin(
    url,
    `POST /api2/json/access/groups?groupid=g HTTP/1.1\r\nHost: a\r\n${fields}\r\n\r\n`,
  );
  const outcome = await new Promise((resolve) => {
    store.write = (...args) => {
      socket.destroy();
      return left.then(() => write(...args)).then(resolve, resolve);
    };
  });
  expect([outcome.status, store.revision]).toEqual([408, revision]);
});
