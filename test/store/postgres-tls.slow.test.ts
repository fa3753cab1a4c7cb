// Each sslmode, against a server without TLS and one with a self-signed certificate for db.test.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Postgres } from '../../src/store/postgres.js';
import { postgres, tempFolder } from '../support/stores.js';
import { SERVER_PROGRAMS } from './postgres-programs.js';
import { changed, startServer } from './postgres-servers.js';

const ACCESS = `
hostssl only_tls all 127.0.0.1/32 scram-sha-256
hostnossl only_plain all 127.0.0.1/32 scram-sha-256
hostssl by_certificate all 127.0.0.1/32 cert
host postgres all 127.0.0.1/32 scram-sha-256
`;

/** `TLS`, `plain`, or the error. */
async function outcomeOf(url) {
  const database = new Postgres(url, { create: false });
  try {
    const [{ ssl }] = await database.read((it) => it.select(['ssl'], 'pg_stat_ssl WHERE pid = pg_backend_pid()'));
    return ssl === 't' ? 'TLS' : 'plain';
  } catch (error) {
    return error.message;
  } finally {
    await database.close();
  }
}

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(!SERVER_PROGRAMS)('a server without TLS', () => {
  let server: ReturnType<typeof startServer>;
  beforeAll(() => {
    server = startServer();
  }, 120_000);
  afterAll(() => server.stop());

  test.each([
    ['disable', /^plain$/],
    ['allow', /^plain$/],
    ['prefer', /^plain$/],
    ['no-verify', /does not support SSL/],
    ['require', /does not support SSL/],
    ['verify-ca', /does not support SSL/],
    ['verify-full', /does not support SSL/],
  ])('sslmode=%s gives %s, in the URL and in PGSSLMODE', async (mode, outcome) => {
    vi.stubEnv('PGSSLMODE', mode === 'require' ? 'disable' : 'require');
    expect(await outcomeOf(`${server.url}?sslmode=${mode}`)).toMatch(outcome);
    vi.stubEnv('PGSSLMODE', mode);
    expect(await outcomeOf(server.url)).toMatch(outcome);
  });

  test.each([
    ['PGCHANNELBINDING', 'require'],
    ['PGREQUIRESSL', '1'],
    ['PGSSLMINPROTOCOLVERSION', 'TLSv1.2'],
    ['PGSSLROOTCERT', 'system'],
  ])('is refused with %s=%s', async (variable, value) => {
    vi.stubEnv(variable, value);
    expect(await outcomeOf(server.url)).toMatch(/does not support SSL/);
  });

  test('is not blamed for a wrong password', async () => {
    const outcome = await outcomeOf(changed(server.url, { password: 'hunter22', search: 'sslmode=prefer' }));
    expect(outcome).toMatch(/postgres: password authentication failed for user "permtree"$/);
  });
});

describe.skipIf(!SERVER_PROGRAMS)('a server with TLS', () => {
  let server: ReturnType<typeof startServer>;
  const file = (name) => join(server.folder, name);
  const at = (database, query) =>
    `${changed(server.url, { pathname: database })}?${query.replaceAll('~', server.folder)}`;

  beforeAll(async () => {
    server = startServer();
    for (const name of ['only_tls', 'only_plain', 'by_certificate'])
      await postgres.sql(server.url, `CREATE DATABASE ${name}`);
    for (const [name, subject] of Object.entries({ server: 'db.test', client: 'permtree' })) {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${subject}`.split(' ');
      execFileSync('openssl', [...request, '-keyout', file(`${name}.key`), '-out', file(`${name}.crt`)], {
        stdio: 'pipe',
      });
    }
    const files = ['server.key', 'server.crt', 'client.crt'].map((name) => [name, readFileSync(file(name))]);
    server.restartWith("ssl = on\nssl_ca_file = 'client.crt'\nssl_max_protocol_version = 'TLSv1.2'", {
      ...Object.fromEntries(files),
      'pg_hba.conf': ACCESS,
    });
  }, 120_000);
  afterAll(() => server.stop());

  test.each([
    ['postgres', '', /^TLS$/],
    ['postgres', 'sslmode=disable', /^plain$/],
    ['postgres', 'sslmode=allow', /^plain$/],
    ['only_tls', 'sslmode=allow', /^TLS$/],
    ['postgres', 'sslmode=prefer', /^TLS$/],
    ['only_plain', 'sslmode=prefer', /^plain$/],
    ['postgres', 'sslmode=prefer&sslrootcert=~/client.crt', /^plain$/],
    ['postgres', 'sslmode=no-verify&channel_binding=require', /^TLS$/],
    ['postgres', 'sslmode=allow&channel_binding=require&require_auth=scram-sha-256', /^TLS$/],
    ['postgres', 'channel_binding=prefer&require_auth=!md5,!none', /^TLS$/],
    ['postgres', 'require_auth=md5', /method is scram-sha-256, and require_auth forbids/],
    ['only_plain', 'channel_binding=require', /no pg_hba.conf entry/],
    ['postgres', 'ssl_min_protocol_version=TLSv1.2', /^TLS$/],
    ['postgres', 'ssl_min_protocol_version=TLSv1.3', /protocol version/],
    ['postgres', 'sslaccept=strict', /self.signed/],
    ['postgres', 'sslcrl=~/missing.crl', /its sslcrl .* cannot be read/],
    ['only_plain', 'sslmode=no-verify', /no pg_hba.conf entry/],
    [
      'postgres',
      'sslmode=require',
      /self.signed certificate; .* sslmode=verify-ca&sslrootcert=FILE, .* sslmode=no-verify$/,
    ],
    ['postgres', 'ssl=true', /self.signed/],
    ['postgres', 'sslmode=require&uselibpqcompat=true', /^TLS$/],
    ['postgres', 'sslmode=require&sslrootcert=~/server.crt', /does not match .*; use a name that the certificate has/],
    ['postgres', 'sslrootcert=~/client.crt', /self.signed/],
    ['postgres', 'sslmode=verify-ca', /self.signed/],
    ['postgres', 'sslmode=verify-ca&sslrootcert=~/server.crt', /^TLS$/],
    ['postgres', 'sslmode=verify-ca&sslrootcert=~/client.crt', /self.signed/],
    ['postgres', 'sslmode=verify-ca&sslrootcert=~/missing.crt', /its sslrootcert '.*missing.crt' cannot be read/],
    ['postgres', 'sslmode=verify-full&sslrootcert=system', /self.signed/],
    ['postgres', 'sslmode=verify-full&sslrootcert=~/server.crt', /does not match/],
    ['postgres', 'sslmode=verify-full&sslrootcert=~/server.crt&host=db.test&hostaddr=127.0.0.1', /^TLS$/],
    ['by_certificate', 'sslmode=no-verify', /requires a valid client certificate/],
    ['by_certificate', 'sslmode=no-verify&sslcert=~/client.crt&sslkey=~/client.key', /^TLS$/],
    [
      'by_certificate',
      'sslmode=no-verify&sslcert=~/client.crt&sslkey=~/client.key&sslcertmode=disable',
      /requires a valid/,
    ],
    [
      'by_certificate',
      'sslmode=no-verify&sslcert=~/client.crt&sslkey=~/client.key&channel_binding=require',
      /method is none/,
    ],
  ])('the database %s with %j gives %s', async (database, query, outcome) => {
    expect(await outcomeOf(at(database, query))).toMatch(outcome);
  });

  test("the certificate to trust may be in PGSSLROOTCERT, or in libpq's folder", async () => {
    vi.stubEnv('PGSSLROOTCERT', file('server.crt'));
    expect(await outcomeOf(at('postgres', 'sslmode=verify-ca'))).toBe('TLS');
    const home = tempFolder();
    cpSync(file('server.crt'), join(home, '.postgresql', 'root.crt'));
    vi.stubEnv('PGSSLROOTCERT', '').stubEnv('HOME', home);
    expect(await outcomeOf(at('postgres', 'sslmode=verify-ca'))).toBe('TLS');
  });

  test('a password that is wrong is not tried again without TLS', async () => {
    const failures = () => readFileSync(file('log'), 'utf8').split('password authentication failed').length;
    const before = failures();
    const outcome = await outcomeOf(changed(server.url, { password: 'hunter22' }));
    expect([outcome, failures() - before]).toEqual([expect.stringMatching(/authentication failed/), 1]);
  });

  test('the command prints no warning for a mode, or for a password file', () => {
    const passwords = join(tempFolder(), 'passwords');
    writeFileSync(passwords, `*:*:*:permtree:${new URL(server.url).password}\n`, { mode: 0o600 });
    const url = changed(at('only_tls', 'sslmode=verify-ca&sslrootcert=~/server.crt'), { password: '' });
    const env = { ...process.env, PERMTREE_STORE: url, PGPASSFILE: passwords };
    const { status, stderr } = spawnSync(process.execPath, ['dist/cli/main.cjs', 'group', 'add', 'ops'], { env });
    expect([status, `${stderr}`]).toEqual([0, '']);
  });
});
