// The URLs, variables and password files that psql takes.

import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Connector } from '../../src/store/postgres/connector.js';
import { readPassword } from '../../src/store/postgres/password-file.js';
import { listServers, readSettings } from '../../src/store/postgres/settings.js';
import { readUrl } from '../../src/store/postgres/url.js';
import { Postgres } from '../../src/store/postgres.js';
import { opened, POSTGRES_URL, postgres, tempFolder } from '../support/stores.js';
import { changed } from './postgres-servers.js';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['postgres://', ['localhost 5432']],
  ['postgres://joe@:5433/db', ['localhost 5433']],
  ['postgres://a:1,b,[::1]:3/db', ['a 1', 'b 5432', '::1 3']],
  ['postgres:///db?host=a,b&port=7', ['a 7', 'b 7']],
  ['postgres://%2Frun%2Fpostgresql/db', ['/run/postgresql 5432']],
  ['postgres://joe@/db?host=/run', ['/run 5432']],
])('%s names the servers %j', (url, servers) => {
  expect(listServers(readUrl(url).parameters).map(({ address, port }) => `${address} ${port}`)).toEqual(servers);
});

test.each([
  ['postgres://j%C3%B6:a%2Fb@h/my%20db', { user: 'jö', password: 'a/b', dbname: 'my db' }],
  ['postgres://joe@site:p@s:s%@h/db', { user: 'joe@site', password: 'p@s:s%' }],
  ['postgres://h/a?dbname=b&user=joe@site&password=a+b#c', { dbname: 'b', user: 'joe@site', password: 'a+b#c' }],
  ['postgres://h/db?options=-c+search_path=a%20-cb%3Dc', { options: '-c search_path=a -cb=c' }],
])('%s has the parameters %j, and is shown without them', (url, parameters) => {
  expect(readUrl(url)).toMatchObject({ parameters, name: expect.stringMatching(/^postgres:\/\/h\/[\w%]+$/) });
});

test.each([
  ['postgres://joe:hunter22/db', /URL is malformed/],
  ['postgres://joe:1/hunter22?a=b@127.0.0.1/db', /URL is malformed/],
  ['postgres://joe:1?hunter22@127.0.0.1/db', /URL is malformed/],
  ['postgres://joe%00x:hunter22@127.0.0.1/db', /URL is malformed/],
  ['postgres://joe:hunter22@127.0.0.1:70000/db', /port that is not from 1 to 65535$/],
  ['postgres://joe:hunter22@127.0.0.1/db?port=1,2', /differ in length$/],
  ['postgres://joe:hunter22@127.0.0.1/db?sslmode=requir', /sslmode 'requir'; write one of disable, /],
  ['postgres://joe:hunter22@127.0.0.1/db?service=main', /pg_service.conf is not read/],
  ['postgres://joe:hunter22@127.0.0.1/db?gssencmode=require', /GSSAPI/],
])('%s is refused with its cause, and no password is shown', (url, cause) => {
  expect(() => new Postgres(url, { create: false })).toThrow(cause);
  expect(() => new Postgres(url, { create: false })).not.toThrow('hunter22');
});

test.each([
  ['sslmod=require', /'sslmod'.*did you mean sslmode/],
  ['slmode=require', /did you mean sslmode/],
  ['SSLMODE=require', /did you mean sslmode/],
  ['channelBinding=require', /did you mean channel_binding/],
  ['sslmode:require', /'sslmode', which the store cannot enforce/],
  ['tls=true', /'tls', which the store cannot enforce/],
  ['sslmode=', /no value for sslmode/],
  ['schema=public?sslmode=require', /inside the value of another/],
  ['requiressl=1&sslmode=prefer', /requires TLS, but also/],
  ['sslrootcert=system&sslmode=no-verify', /does not enforce/],
  ['sslaccept=strict&sslmode=disable', /requires TLS, but also/],
  ['sslcrl=a.crl&sslmode=no-verify', /does not enforce/],
  ['require_auth=md5,!password', /wrong require_auth/],
])('?%s is refused, and not ignored', (query, cause) => {
  expect(() => new Postgres(`postgres://127.0.0.1/db?${query}`, { create: false })).toThrow(cause);
});

test.each([
  ['channel_binding', 'PGCHANNELBINDING', 'required'],
  ['require_auth', 'PGREQUIREAUTH', 'scram'],
  ['requirepeer', 'PGREQUIREPEER', 'postgres'],
  ['requiressl', 'PGREQUIRESSL', 'yes'],
  ['sslcrldir', 'PGSSLCRLDIR', '/crls'],
  ['sslcertmode', 'PGSSLCERTMODE', 'require'],
  ['sslnegotiation', 'PGSSLNEGOTIATION', 'dierct'],
  ['ssl_min_protocol_version', 'PGSSLMINPROTOCOLVERSION', '1.3'],
  ['gssencmode', 'PGGSSENCMODE', 'require'],
  ['service', 'PGSERVICE', 'main'],
])('%s, or %s, is refused with the value %s', (keyword, variable, value) => {
  const cause = new RegExp(`${keyword}|GSSAPI`);
  expect(() => new Postgres(`postgres://127.0.0.1/db?${keyword}=${value}`, { create: false })).toThrow(cause);
  vi.stubEnv(variable, value);
  expect(() => new Postgres('postgres://127.0.0.1/db', { create: false })).toThrow(cause);
});

test.each([
  'schema=public&pgbouncer=true&connection_limit=1&pool_timeout=0&sslaccept=accept_invalid_certs',
  'supa=base-pooler.x&workaround=supabase-pooler.vercel&options=endpoint%3Dep-1&uselibpqcompat=true',
  'keepalives=1&gssencmode=disable&sslcompression=0&sslsni=1&sslrootcert=&serverVersion=16&charset=utf8&',
])('?%s asks for no safety, and is taken', (query) => {
  expect(readSettings(readUrl(`postgres://127.0.0.1/db?${query}`).parameters).sslmode).toBeUndefined();
});

describe('a server that picks its own way to log in', () => {
  const request = (code, data = '') =>
    `R\0\0\0${String.fromCharCode(8 + data.length)}\0\0\0${String.fromCharCode(code)}${data}`;
  const WELCOME = `${request(0)}Z\0\0\0\x05I`;

  test.each([
    ['channel_binding=require', request(3), 'password'],
    ['channel_binding=require', request(5, 'salt'), 'md5'],
    ['channel_binding=require', request(10, 'SCRAM-SHA-256-PLUS\0SCRAM-SHA-256\0\0'), 'scram-sha-256'],
    ['channel_binding=require', WELCOME, 'none'],
    ['require_auth=scram-sha-256', request(3), 'password'],
    ['require_auth=!password,!md5', request(5, 'salt'), 'md5'],
    ['require_auth=!none', WELCOME, 'none'],
    ['require_auth=scram-sha-256', request(10, 'SCRAM-SHA-256\0\0') + WELCOME, 'none'],
  ])('gets no password and no query with %s (%#)', async (query, reply, method) => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close());
    const sent = once(server, 'connection').then(async ([socket]) => {
      await once(socket, 'data');
      socket.write(reply, 'latin1');
      return text(socket);
    });
    const connector = new Connector(
      `postgres://joe:hunter22@127.0.0.1:${server.address().port}/db?sslmode=disable&${query}`,
    );
    await expect(connector.connect()).rejects.toThrow(
      `its authentication method is ${method}, and ${query.split('=')[0]}`,
    );
    // SCRAM's first message has only a nonce.
    expect(await sent).toMatch(/^(?:p.*SCRAM-SHA-256.*n=\*,r=[\w+/]+)?$/s);
  });
});

test('a password file gives the first line that fits, unless others can read it', async () => {
  const file = join(tempFolder(), 'passwords');
  const lines = ['#h:1:db:joe:comment', 'localhost:2:*:joe:local', String.raw`\:\:1:*:db:joe:a\:b\\c`, '*:*:*:joe:any'];
  writeFileSync(file, lines.join('\r\n'), { mode: 0o600 });
  expect(await readPassword(['::1', '1', 'db', 'joe'], file)).toBe('a:b\\c');
  expect(await readPassword(['h', '1', 'db', 'joe'], file)).toBe('any');
  expect(await readPassword(['/run/postgresql', '2', 'db', 'joe'], file)).toBe('local');
  await expect(readPassword(['h', '1', 'db', 'ann'], file)).rejects.toThrow('there is none in the URL, PGPASSWORD or');
  chmodSync(file, 0o640);
  await expect(readPassword(['h', '1', 'db', 'joe'], file)).rejects.toThrow('chmod it to 600');
});

describe.skipIf(!POSTGRES_URL)('PostgreSQL', () => {
  async function listening(handle, ...address) {
    const server = createServer((socket) => handle(socket.on('error', () => {}))).listen(...address);
    await once(server, 'listening');
    onTestFinished(() => server.close());
    return server.address();
  }

  test('the variables give what the URL leaves out, and a host that is silent is tried once', async () => {
    const { hostname, port, username, password, pathname, search } = new URL(await postgres.place());
    let calls = 0;
    const silent = await listening((socket) => socket.resume() && calls++, 0, '127.0.0.1');
    vi.stubEnv('PGHOST', `127.0.0.1,${hostname}`).stubEnv('PGPORT', `${silent.port},${port}`);
    vi.stubEnv('PGUSER', username).stubEnv('PGPASSWORD', password).stubEnv('PGCONNECT_TIMEOUT', '2');
    const store = await opened(`postgres://${search}&dbname=${pathname.slice(1)}`);
    expect([await store.commit([{ op: 'addGroup', id: 'ops' }]), calls]).toEqual([1, 1]);
  });

  test('a socket needs no TLS, whatever the mode, and the URL may name the password file', async () => {
    const location = await postgres.place();
    const { hostname, port, password } = new URL(location);
    const folder = tempFolder();
    await listening(
      (near) => near.pipe(connect(port, hostname).on('error', () => {})).pipe(near),
      join(folder, '.s.PGSQL.1'),
    );
    writeFileSync(join(folder, 'passwords'), `${folder}:1:*:*:${password}`, { mode: 0o600 });
    const query = `host=${folder}&port=1&sslmode=require&passfile=${folder}/passwords`;
    expect((await opened(`${changed(location, { password: '' })}&${query}`)).revision).toBe(0);
  });
});
