import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { parseUserCfg, proxmox } from '../../../src/index.js';
import { buildServer } from '../../../src/server.js';
import { hashPassword, hashSecret } from '../../../src/store/credentials.js';
import { launched } from '../../support/launched.js';
import { opened } from '../../support/stores.js';

export const PASSWORD = 'correct horse';
export const SECRET = '0b1c2d3e-4f50-4617-8899-aabbccddeeff';
export const byToken = (token, secret = SECRET) => ({ authorization: `PVEAPIToken=${token}=${secret}` });
export const byTicket = ({ ticket, CSRFPreventionToken }) => ({
  cookie: `PVEAuthCookie=${ticket}`,
  CSRFPreventionToken,
});
export const ROOT = byToken('root@pam!all');

const passwordHash = hashPassword(PASSWORD);

const WORLD = `
  user:joe@pve:1:0:
  user:ann@pve:1:0:
  user:zoë=@pve:1:0:
  user:off@pve:0:0:
  token:root@pam!all:0:0:
  token:joe@pve!all:0:0:
  token:joe@pve!monitor:0:1:
  token:zoë=@pve!all:0:0:
  pool:dev::102::
  pool:dev/web::103::
  acl:1:/:joe@pve:PVEVMAdmin:
  acl:1:/vms/101:joe@pve:NoAccess:
  acl:1:/vms:joe@pve!monitor:PVEAuditor:
  acl:1:/vms/100:ann@pve:PVEVMUser:
  acl:1:/pool/dev:ann@pve:PVEVMUser,PVEPoolUser:
`;

/** Every user has PASSWORD, and every token SECRET. */
export async function fill(store, contents = { model: proxmox, config: parseUserCfg(WORLD).config }) {
  await store.replace(contents);
  const { users, tokens } = store.engine.toConfig();
  const hash = await passwordHash;
  const hashes = new Map([...users.map(({ id }) => [id, hash]), ...tokens.map(({ id }) => [id, hashSecret(SECRET)])]);
  await store.write(() => ({ hashes }));
  return store;
}

/** `call('GET /api2/json/version', headers, body)` needs no socket. */
export async function serverOn(store, options) {
  const app = await buildServer({ store, ...options });
  onTestFinished(() => app.close());
  const call = async (line, headers = {}, payload = undefined, remoteAddress = undefined) => {
    const [method, url] = line.split(' ');
    const reply = await app.inject({ method, url, headers, payload, remoteAddress });
    const isJson = reply.headers['content-type']?.includes('json');
    return {
      status: reply.statusCode,
      headers: reply.headers,
      text: reply.body,
      body: isJson ? reply.json() : undefined,
    };
  };
  const signIn = (username, password = PASSWORD, address = undefined, headers = {}) =>
    call('POST /api2/json/access/ticket', headers, { username, password }, address);
  const statusOf = async (headers) => (await call('GET /api2/json/version', headers)).status;
  return { app, store, call, signIn, statusOf };
}

export const server = async (options) => serverOn(await fill(await opened(':memory:')), options);

/** `permtree serve` in a process of its own, on a free loopback port. */
export function startServe(args, options) {
  const main = new URL('../../../dist/cli/main.cjs', import.meta.url).pathname;
  const child = spawn(process.execPath, [main, 'serve', '--port', '0', ...args], options);
  return launched(child);
}
