// Servers of a test's own, on loopback, for what cannot be done to the one that all tests share.

import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, chmodSync, chownSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { postgres, tempFolder } from '../support/stores.js';
import { PGBOUNCER } from './postgres-programs.js';

const script = (...args) => execFileSync('.ci/postgres', args, { encoding: 'utf8' }).trim();

/** `url` with some of its parts replaced. */
export const changed = (url, parts) => Object.assign(new URL(url), parts).href;

/** A new cluster, or a standby of `primary`. */
export function startServer(primary) {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-'));
  if (primary) script('copy', folder, primary.folder);
  const url = script('start', folder);
  return {
    folder,
    url,
    /** The URL of a new, empty database. */
    async database() {
      const name = `test_${randomUUID().replaceAll('-', '')}`;
      await postgres.sql(url, `CREATE DATABASE ${name}`);
      return changed(url, { pathname: name });
    },
    /** Adds to its settings, and puts `files` beside them. */
    restartWith(settings, files = {}) {
      script('stop', folder);
      const data = join(folder, 'data');
      appendFileSync(join(data, 'postgresql.conf'), `${settings}\n`);
      const { uid, gid } = statSync(data);
      for (const [name, text] of Object.entries(files)) {
        writeFileSync(join(data, name), text, { mode: 0o600 });
        chownSync(join(data, name), uid, gid);
      }
      script('start', folder);
    },
    stop() {
      script('stop', folder);
      rmSync(folder, { recursive: true });
    },
  };
}

/** A port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PgBouncer in transaction mode. `pointAt` changes its server, while its clients stay connected. */
export async function startPooler(location) {
  const { username, password, pathname } = new URL(location);
  const [folder, port] = [tempFolder(), await freePort()];
  const file = join(folder, 'pgbouncer.ini');
  const configure = (target) => {
    const lines = [
      '[databases]',
      `${pathname.slice(1)} = host=127.0.0.1 port=${new URL(target).port}`,
      '[pgbouncer]',
      `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =`,
      `pool_mode = transaction\nauth_type = scram-sha-256\nauth_file = ${join(folder, 'users')}`,
    ];
    writeFileSync(file, `${lines.join('\n')}\n`);
  };
  configure(location);
  writeFileSync(join(folder, 'users'), `"${username}" "${password}"\n`);
  // It refuses to run as root.
  chmodSync(folder, 0o755);
  const pooler = spawn(PGBOUNCER, [...(process.getuid() === 0 ? ['--user', 'nobody'] : []), file], { stdio: 'ignore' });
  onTestFinished(() => pooler.kill());
  const url = changed(location, { port });
  const reach = (target) =>
    vi.waitFor(async () => {
      const [{ port }] = await postgres.sql(url, 'SHOW port');
      if (port !== new URL(target).port) throw new Error(`the pooler leads to port ${port}`);
    }, 30_000);
  await reach(location);
  return {
    url,
    pointAt(target) {
      configure(target);
      pooler.kill('SIGHUP');
      return reach(target);
    },
  };
}
