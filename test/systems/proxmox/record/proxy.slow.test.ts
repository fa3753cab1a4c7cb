// What passes through the proxy, and what it answers itself.

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { LIMITS } from '../../../../src/base/limits.js';
import { answer, begin, FORM, listening, mock, proxyTo, raw, send, TOKEN } from './proxies.js';

const UPLOAD = 'POST /nodes/n1/storage/local/upload';
const MULTIPART = { ...TOKEN, 'Content-Type': 'multipart/form-data; boundary=b' };
const FILE_PART = '--b\r\nContent-Disposition: form-data; name="filename"; filename="a.iso"\r\n\r\n';
const CONSOLE = 'GET /nodes/n1/qemu/100/vncwebsocket?port=5900&vncticket=PVEVNC%3Ahunter2';
const WEBSOCKET = { ...TOKEN, Connection: 'Upgrade', Upgrade: 'websocket' };

const fieldsOf = (rawHeaders) =>
  rawHeaders.flatMap((name, at) => (at % 2 === 0 ? [`${name}: ${rawHeaders[at + 1]}`] : [])).sort();

test.each([
  [
    'GET /nodes//n1/../n1/status?a=%7e+b&a=&;c',
    { Cookie: 'a=1; b=2', 'X-Twice': ['1', '2'], 'Accept-Encoding': 'gzip' },
  ],
  ['GET //127.0.0.1:1/index.html', {}],
  ['HEAD /nodes', TOKEN],
  ['OPTIONS /nodes', TOKEN],
  ['DELETE /access/users/joe@pve', TOKEN],
  ['POST /access/users', TOKEN],
  ['POST /access/users', { ...FORM, CSRFPreventionToken: 'x' }, 'userid=joe%40pve&comment=a+b%ff'],
  ['POST /access/users', { ...FORM, 'Transfer-Encoding': 'chunked' }, 'userid=joe'],
  ['POST /access/users', { ...FORM, 'Content-Length': 10, Expect: '100-continue' }, 'userid=joe'],
  ['POST /access/users', { ...FORM, 'Content-Encoding': 'gzip' }, gzipSync('userid=joe')],
  ['POST /access/users', FORM, `comment=${randomBytes(LIMITS.bodyBytes).toString('hex')}`],
  [UPLOAD, MULTIPART, Buffer.concat([Buffer.from(FILE_PART), randomBytes(300_000), Buffer.from('\r\n--b--\r\n')])],
  [UPLOAD, MULTIPART, 'no parts at all'],
])('request %# reaches the upstream as it would without the proxy', async (call, headers, body = undefined) => {
  const upstream = await mock();
  await send(upstream.url, call, headers, body);
  await (await proxyTo(upstream)).send(call, headers, body);
  const [direct, proxied] = upstream.seen.map(({ method, url, rawHeaders, body }) => ({
    line: `${method} ${url}`,
    fields: fieldsOf(rawHeaders).filter((field) => !/^connection:/i.test(field)),
    body: body.toString('base64'),
  }));
  expect(proxied).toEqual(direct);
});

test.each([
  [200, 'OK', { 'Content-Encoding': 'gzip' }, gzipSync('{"data":null}')],
  [302, 'Found', { Location: 'http://127.0.0.1:1/elsewhere' }, ''],
  [200, 'OK', { 'Set-Cookie': ['PVEAuthCookie=a; Domain=pve.example; Secure', 'b=2'] }, ''],
  [403, 'Permission check failed (/vms/100, VM.Audit)', {}, '{"data":null}'],
  [596, 'Connection timed out', {}, ''],
])('an answer of %i with %s and %j reaches the client as it is', async (status, reason, headers, body) => {
  const upstream = await mock((_, response) => {
    response.sendDate = false;
    response.writeHead(status, reason, { ...headers, 'Content-Length': body.length }).end(body);
  });
  expect(await (await proxyTo(upstream)).send('GET /nodes')).toEqual(await send(upstream.url, 'GET /nodes'));
});

test.each([
  ['POST', ['Expect: 100-continue']],
  ['PUT', ['expect: other']],
  ['POST', []],
  ['DELETE', ['Expect: 100-continue']],
])('a %s with %j and no length gets no length, and is not chunked', async (method, fields) => {
  const upstream = await mock();
  upstream.server.on('checkExpectation', (...both) => upstream.server.emit('request', ...both));
  const { url } = await proxyTo(upstream);
  await raw(url, [`${method} /api2/json/access/users HTTP/1.1`, 'Host: a', 'Connection: close', ...fields]);
  expect(fieldsOf(upstream.seen[0].rawHeaders).filter((field) => !/^(?:host|connection):/i.test(field))).toEqual(
    fields,
  );
});

test('a redirect to the upstream leads to the proxy, and one to another host is told', async () => {
  const upstream = await mock(({ headers }, response) => response.writeHead(307, { Location: headers.to }).end());
  const { url, send, warnings } = await proxyTo(upstream);
  const fieldsFor = async (to) => fieldsOf((await send('GET /nodes', { to })).rawHeaders);
  expect(await fieldsFor(`${upstream.url}/a?b=1`)).toContain(`Location: ${url}/a?b=1`);
  expect(await fieldsFor('/a')).toContain('Location: /a');
  await fieldsFor('http://127.0.0.1:1/a?ticket=hunter2');
  expect(warnings).toEqual([expect.stringContaining('redirects the client to http://127.0.0.1:1, and')]);
});

test('a control character in a status line does not end the proxy', async () => {
  const upstream = await listening(({ socket }) => socket.end('HTTP/1.1 500 a\x1bb\r\nContent-Length: 0\r\n\r\n'));
  expect(await (await proxyTo(upstream)).send('GET /nodes')).toMatchObject({ status: 500, reason: 'a b' });
});

test('a call is written before the client has its answer', async () => {
  const upstream = await listening((_, response) => response.write('the start'));
  const { url, lines } = await proxyTo(upstream);
  const [reply] = await once(begin(url, 'GET /nodes', TOKEN).end(), 'response');
  expect(lines).toEqual(['GET /api2/json/nodes']);
  reply.destroy();
});

test('an upload reaches the upstream while the client is still sending it', async () => {
  let received = 0;
  const upstream = await listening((request, response) =>
    request.on('data', (chunk) => (received += chunk.length)).on('end', () => answer(response, null)),
  );
  const { url, lines } = await proxyTo(upstream);
  const [block, end] = [randomBytes(LIMITS.bodyBytes), '\r\n--b--\r\n'];
  const request = begin(url, UPLOAD, {
    ...MULTIPART,
    'Content-Length': FILE_PART.length + 8 * block.length + end.length,
  });
  request.write(FILE_PART);
  for (let sent = 1; sent <= 8; sent++) {
    request.write(block);
    await vi.waitUntil(() => received === FILE_PART.length + sent * block.length, 10_000);
  }
  await once(request.end(end), 'response');
  expect(lines).toEqual(['POST /api2/json/nodes/n1/storage/local/upload filename=']);
});

test('an upload that is refused before its end is written with the fields seen by then', async () => {
  const upstream = await listening((request, response) => request.once('data', () => answer(response, null, 403)));
  const { url, lines } = await proxyTo(upstream);
  const request = begin(url, UPLOAD, { ...MULTIPART, 'Content-Length': 1_000_000 }).on('error', () => {});
  request.write(`${FILE_PART}the start of a file`);
  expect((await once(request, 'response'))[0].statusCode).toBe(403);
  expect(lines).toEqual(['#: status 403', '#: unread', 'POST /api2/json/nodes/n1/storage/local/upload filename=']);
  request.destroy();
});

test('a websocket carries bytes both ways, closes with its client, and its ticket is not written', async () => {
  const upstream = await mock();
  const far = once(upstream.server, 'upgrade').then(([request, socket]) => {
    socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n');
    return { url: request.url, closed: once(socket.pipe(socket), 'close') };
  });
  const { url, lines } = await proxyTo(upstream);
  const [, socket] = await once(begin(url, CONSOLE, WEBSOCKET).end(), 'upgrade');
  expect(lines).toEqual(['GET /api2/json/nodes/n1/qemu/100/vncwebsocket port= vncticket=']);
  socket.write(Buffer.from([0x82, 0xff, 0]));
  expect(await once(socket, 'data')).toEqual([Buffer.from([0x82, 0xff, 0])]);
  expect((await far).url).toContain('vncticket=PVEVNC%3Ahunter2');
  socket.destroy();
  await (await far).closed;
});

test('a refused websocket is answered and written as any call is', async () => {
  const { send, lines } = await proxyTo(await mock((_, response) => answer(response, null, 401)));
  expect((await send(CONSOLE, WEBSOCKET)).status).toBe(401);
  expect(lines).toEqual(['#: status 401', expect.stringContaining('/vncwebsocket ')]);
});

test.each([
  ['a call', 'GET /nodes', TOKEN],
  ['a websocket', CONSOLE, WEBSOCKET],
  ['an upload', UPLOAD, MULTIPART, `${FILE_PART}a\r\n--b--\r\n`],
])('%s gets 502 and the cause if the upstream is down', async (_, call, headers, body = undefined) => {
  const upstream = await mock();
  const { send, lines, warnings } = await proxyTo(upstream);
  await once(upstream.server.close(), 'close');
  const cause = `no answer from ${upstream.url}: connection refused`;
  const reply = await send(call, headers, body);
  expect([reply.status, reply.reason, warnings]).toEqual([502, `permtree record: ${cause}`, [cause]]);
  expect(JSON.parse(reply.body).message).toContain(cause);
  expect(lines[0]).toBe('#: status 502');
});

test('an answer that breaks off is not passed on as a whole one', async () => {
  const upstream = await listening((_, response) => response.write('the start', () => response.destroy()));
  const { send, lines } = await proxyTo(upstream);
  await expect(send('GET /nodes')).rejects.toThrow();
  expect(lines).toEqual(['GET /api2/json/nodes']);
});

test('a call whose client leaves before the answer is written, as the upstream may have done it', async () => {
  const upstream = await mock(() => request.destroy());
  const { url, lines, warnings } = await proxyTo(upstream);
  const request = begin(url, 'DELETE /access/users/joe@pve', TOKEN).on('error', () => {});
  request.end();
  await vi.waitUntil(() => lines.length > 0, 10_000);
  expect([lines, warnings]).toEqual([['DELETE /api2/json/access/users/joe@pve'], []]);
});

test('nothing goes to any host but the upstream', async () => {
  const [upstream, other] = [await mock(), await mock()];
  const { url, lines } = await proxyTo(upstream);
  const { host } = new URL(other.url);
  const statusOf = async (line, ...fields) =>
    (await raw(url, [`${line} HTTP/1.1`, `Host: ${host}`, ...fields])).split('\r\n')[0];
  const upgrade = (to) => ['Connection: Upgrade', `Upgrade: ${to}`];
  expect(await statusOf(`GET ${other.url}/api2/json/nodes`)).toMatch(/ 400 .*not as its HTTP proxy/);
  expect(await statusOf(`GET ${other.url}/`, ...upgrade('websocket'))).toMatch(/ 400 /);
  expect(await statusOf(`CONNECT ${host}`)).toMatch(/ 405 .*not as its HTTP proxy/);
  expect(await statusOf('GET /', ...upgrade('h2c'))).toMatch(/ 501 .*only an upgrade to a websocket/);
  expect(await statusOf(`GET //${host}/`, 'Connection: close')).toMatch(/ 200 /);
  expect([upstream.seen.map(({ url }) => url), other.seen, lines]).toEqual([[`//${host}/`], [], []]);
});

test('an idle connection to the upstream is given up, but not one that waits for an answer', async () => {
  const held = [];
  const upstream = await mock(({ url }, response) => (url === '/slow' ? held.push(response) : answer(response, null)));
  upstream.server.keepAliveTimeout = 0;
  const { send } = await proxyTo(upstream);
  const lasting = { Connection: 'keep-alive' };
  await send('GET /', lasting);
  const slow = send('GET /slow', lasting);
  await vi.waitUntil(() => held.length > 0, 10_000);
  const closed = once(upstream.server, 'connection').then(([socket]) => once(socket, 'close'));
  await Promise.all([send('GET /', lasting), closed]);
  answer(held[0], null);
  expect((await slow).status).toBe(200);
});
