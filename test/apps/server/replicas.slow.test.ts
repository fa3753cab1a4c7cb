import { execFileSync, spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../../../src/store.js';
import { POSTGRES_URL, tempFolder } from '../../support/stores.js';
import { byTicket, fill, PASSWORD, startServe } from './servers.js';

const QUESTION = {
  subject: { type: 'user', id: 'ann@pve' },
  action: { name: 'VM.Audit' },
  resource: { type: 'vms', id: '200' },
};

/** A server of its own, since this test stops it. */
function ownPostgres() {
  const folder = tempFolder();
  const start = () => execFileSync('.ci/postgres', ['start', folder], { encoding: 'utf8' }).trim();
  const stop = () => spawnSync('.ci/postgres', ['stop', folder]);
  onTestFinished(stop);
  return { url: start(), start, stop };
}

const clientOf =
  ({ url }) =>
  async (line, headers, body) => {
    const [method, path] = line.split(' ');
    const reply = await fetch(url + path, {
      method,
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    return { status: reply.status, revision: reply.headers.get('permtree-revision'), body: await reply.json() };
  };

test.skipIf(!POSTGRES_URL)(
  'a revoke on one server holds on the other, also after the database is restarted',
  async () => {
    const database = ownPostgres();
    await (await fill(await openStore(database.url))).close();
    const start = () => startServe(['--max-staleness', '2000'], { env: { PERMTREE_STORE: database.url } });
    const servers = [await start(), await start()];
    const [a, b] = servers.map(clientOf);

    const root = byTicket(
      (await a('POST /api2/json/access/ticket', {}, { username: 'root@pam', password: PASSWORD })).body.data,
    );
    const change = (on, remove) =>
      on('PUT /api2/json/access/acl', root, {
        path: '/vms/200',
        users: 'ann@pve',
        roles: 'PVEAuditor',
        delete: remove,
      });
    const ask = (on, headers) => on('POST /access/v1/evaluation', { ...root, ...headers }, QUESTION);
    const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 20 });
    const bothAnswer = (status) =>
      until(async () => (await ask(a)).status === status && (await ask(b)).status === status);

    async function expectRevokeToSpread(writer, reader) {
      const granted = await change(writer, 0);
      expect((await ask(reader, { 'permtree-min-revision': granted.revision })).body).toEqual({ decision: true });
      expect((await change(writer, 1)).status).toBe(200);
      await until(async () => (await ask(reader)).body.decision === false);
    }

    await expectRevokeToSpread(a, b);
    database.stop();
    expect((await change(a, 0)).status).toBe(503);
    await bothAnswer(503);
    database.start();
    await bothAnswer(200);
    await expectRevokeToSpread(b, a);
    await expectRevokeToSpread(a, b);

    for (const { child, ended, output } of servers) {
      child.kill('SIGTERM');
      expect([await ended, output.stderr.includes('cannot follow the store')]).toEqual([0, true]);
      expect(output.stderr).not.toContain(new URL(database.url).password);
    }
  },
);
