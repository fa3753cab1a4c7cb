// A mock upstream, and `record` in front of it. Both listen on loopback.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createServer as createSecureServer, request as secureRequest } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { parseOrigin } from '../../../../src/base/origin.js';
import { RecordingProxy } from '../../../../src/systems/proxmox/record/proxy.js';
import { launched } from '../../../support/launched.js';
import { tempFolder } from '../../../support/stores.js';

export const SECRET = '5ec2e700-0000-4000-8000-000000000000';
export const TOKEN = { Authorization: `PVEAPIToken=ci@pve!build=${SECRET}` };
export const FORM = { ...TOKEN, 'Content-Type': 'application/x-www-form-urlencoded' };
export const JSON_BODY = { ...TOKEN, 'Content-Type': 'application/json' };

export function answer(response, data, status = 200) {
  response.writeHead(status, { 'Content-Type': 'application/json;charset=UTF-8' }).end(JSON.stringify({ data }));
}

/** A server whose `handle` gets each request as soon as its head is in. */
export async function listening(handle, tls) {
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { server, url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` };
}

/** The same, but `handle` gets whole requests, and `seen` keeps them. */
export async function mock(handle = (_, response) => answer(response, {}), tls = undefined) {
  const seen = [];
  const upstream = await listening(async (incoming, response) => {
    const { method, url, headers, rawHeaders } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (body) handle(seen[seen.push({ method, url, headers, rawHeaders, body }) - 1], response);
  }, tls);
  return { ...upstream, seen };
}

/** The proxy, in this process. */
export async function proxyTo(upstream, options = {}) {
  const [lines, warnings] = [[], []];
  const proxy = new RecordingProxy({
    upstream: parseOrigin(upstream.url, {}),
    write: (more) => lines.push(...more),
    warn: (message) => warnings.push(message),
    ...options,
  });
  const url = await proxy.listen(0);
  onTestFinished(() => proxy.close(Promise.resolve()));
  return { url, lines, warnings, send: (call, headers = TOKEN, body = undefined) => send(url, call, headers, body) };
}

/** The built command, in a process of its own. */
export async function startRecord(upstream, args = [], wrapper = []) {
  const file = join(tempFolder(), 'calls.txt');
  const words = ['dist/cli/main.cjs', 'record', '--upstream', upstream.url, '--output', file, ...args];
  const [program, ...rest] = [...wrapper, process.execPath, ...words];
  const started = await launched(spawn(program, rest));
  return { ...started, file, lines: () => readFileSync(file, 'utf8').split('\n').slice(1, -1) };
}

/** Starts `METHOD PATH`. A path that starts with `/nodes` or `/access` is the API's. */
export function begin(url, call, headers, options = {}) {
  const [method, target] = call.split(' ');
  const path = target.replace(/^(?=\/(?:nodes|access))/, '/api2/json');
  return (url.startsWith('https:') ? secureRequest : request)(url, { method, path, headers, agent: false, ...options });
}

export async function send(url, call, headers = TOKEN, body = undefined, options = {}) {
  const [reply] = await once(begin(url, call, headers, options).end(body), 'response');
  const { statusCode: status, statusMessage: reason, rawHeaders } = reply;
  return { status, reason, rawHeaders, body: await buffer(reply) };
}

/** Sends `head` as it is, and gives all that comes back. */
export function raw(url, head) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(`${head.join('\r\n')}\r\n\r\n`);
  return text(socket);
}

/** The files of a self-signed certificate for loopback. */
export function certificate() {
  const folder = tempFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const words =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', ['req', ...words.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  return { cert, key, pair: { cert: readFileSync(cert), key: readFileSync(key) } };
}
