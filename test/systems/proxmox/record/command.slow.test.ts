// `permtree record` as a process: its options, its file and its end.

import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { permtree } from '../../../support/cli.js';
import { tempFolder } from '../../../support/stores.js';
import { answer, certificate, mock, send, startRecord, TOKEN } from './proxies.js';

/** Whether the proxy has stopped listening, which is the first thing that it does on a signal. */
const isClosed = (url) =>
  new Promise((resolve) => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    socket.on('error', () => resolve(true)).on('connect', () => resolve(!socket.destroy()));
  });

test.each(['SIGINT', 'SIGTERM'])('on %s, a call under way is answered and written', async (signal) => {
  const held = [];
  const { child, url, ended, lines, output, file } = await startRecord(
    await mock((_, response) => held.push(response)),
  );
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const reply = send(url, 'GET /nodes');
  await vi.waitUntil(() => held.length > 0, 10_000);
  child.kill(signal);
  await vi.waitUntil(() => isClosed(url), 10_000);
  answer(held[0], null, 403);
  expect([(await reply).status, await ended, lines()]).toEqual([403, 0, ['#: status 403', 'GET /api2/json/nodes']]);
  expect(output).toEqual({
    stdout: expect.stringMatching(/Recorded 1 call\..*permtree least-privilege /s),
    stderr: '',
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a second signal ends the wait, and the call is still written', async () => {
  const upstream = await mock(() => {});
  const { child, url, ended, lines } = await startRecord(upstream);
  const reply = send(url, 'GET /nodes').catch(({ code }) => code);
  await vi.waitUntil(() => upstream.seen.length > 0, 10_000);
  child.kill('SIGINT');
  await vi.waitUntil(() => isClosed(url), 10_000);
  child.kill('SIGINT');
  expect([await reply, await ended, lines()]).toEqual(['ECONNRESET', 0, ['GET /api2/json/nodes']]);
});

test('an earlier recording is replaced, but not if the port is taken', async () => {
  const upstream = await mock();
  const first = await startRecord(upstream);
  await send(first.url, 'GET /nodes');
  const args = ['record', '--upstream', upstream.url, '--output', first.file, '--port', new URL(first.url).port];
  expect(await permtree(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('address already in use') });
  first.child.kill('SIGKILL');
  await first.ended;
  expect(first.lines()).toEqual(['GET /api2/json/nodes']);

  const second = await startRecord({ url: `${upstream.url}/api2/json` }, ['--output', first.file]);
  await send(second.url, 'GET /access/users');
  expect([first.lines(), upstream.seen[1].url]).toEqual([['GET /api2/json/access/users'], '/api2/json/access/users']);
});

test('HTTPS is served with a key pair, and the upstream is verified', async () => {
  const [near, far] = [certificate(), certificate()];
  const upstream = await mock(undefined, far.pair);
  const replyWith = async (...trust) => {
    const { url } = await startRecord(upstream, ['--tls-cert', near.cert, '--tls-key', near.key, ...trust]);
    return send(url, 'PUT /nodes/n1/qemu/100/config?delete=net0', TOKEN, undefined, { ca: near.pair.cert });
  };
  expect(await replyWith()).toMatchObject({ status: 502, reason: expect.stringContaining('--fingerprint') });
  expect(upstream.seen).toEqual([]);
  expect((await replyWith('--ca', far.cert)).status).toBe(200);
  expect((await replyWith('--fingerprint', new X509Certificate(far.pair.cert).fingerprint256)).status).toBe(200);
  expect(upstream.seen.map(({ method }) => method)).toEqual(['GET', 'GET', 'PUT', 'GET', 'GET', 'PUT']);
});

test('a mistake in the options is named, and costs no file', async () => {
  const [upstream, spare, folder, { cert }] = [await mock(), await mock(), tempFolder(), certificate()];
  const [output, notes] = [join(folder, 'calls.txt'), join(folder, 'notes.txt')];
  writeFileSync(notes, 'GET /nodes\n', { mode: 0o644 });
  await new Promise((resolve) => spare.server.close(resolve));
  for (const [args, cause] of [
    [['--output', notes], 'notes.txt: it exists and is not an earlier recording'],
    [['--output', folder], 'illegal operation on a directory'],
    [['--output', join(output, 'within')], 'no such file or directory'],
    [['--output', '-'], '--output takes a file'],
    [['--upstream', '127.0.0.1:8006'], '--upstream: expected a URL'],
    [['--upstream', `${upstream.url}/pve`], `give only ${upstream.url}`],
    [['--upstream', spare.url, '--port', new URL(spare.url).port], "the upstream is the proxy's own address"],
    [['--port', '65536'], 'at most 65535'],
    [['--tls-cert', cert], 'both --tls-cert and --tls-key'],
    [['--tls-cert', cert, '--tls-key', cert], 'the TLS certificate and key cannot be used'],
  ]) {
    const result = await permtree(['record', '--upstream', upstream.url, '--output', output, ...args]);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
  }
  expect([existsSync(output), readFileSync(notes, 'utf8')]).toEqual([false, 'GET /nodes\n']);
});

test('if the file cannot be written, calls still pass, and the command ends with an error', async () => {
  const limited = ['sh', '-c', 'ulimit -f 1; exec "$@"', 'sh'];
  const { child, url, ended, output } = await startRecord(await mock(), [], limited);
  for (const _ of [1, 2]) expect((await send(url, `GET /nodes/${'n'.repeat(2000)}`)).status).toBe(200);
  child.kill('SIGTERM');
  expect(await ended).toBe(2);
  expect(output.stderr).toMatch(/^warning: .*\nerror: .*calls.txt: file too large; the recording is incomplete\n$/);
});
