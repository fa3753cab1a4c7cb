// Hands what the imported copy has made to the required one.

import { createRequire } from 'node:module';
import { Engine, PermtreeError, proxmox } from 'permtree';
import { openStore } from 'permtree/store';

const require = createRequire(import.meta.url);
const engine = new Engine(proxmox);
const store = await openStore(':memory:', { model: proxmox });
const own = await require('permtree/store').openStore(':memory:', { model: require('permtree').proxmox });
const authenticate = () => undefined;
const analysis = require('permtree/analysis');

console.log(new (require('permtree').PermtreeError)('conflict', '') instanceof PermtreeError);
for (const mix of [
  () => new (require('permtree').Engine)(proxmox),
  () => require('permtree').parseUserCfg('', { model: proxmox }),
  () => require('permtree/express').createGuard({ engine, authenticate }),
  () => require('permtree/hono').createGuard({ store, authenticate }),
  () => require('fastify')().register(require('permtree/fastify'), { engine, authenticate }).ready(),
  () => require('permtree/server').buildServer({ store }),
  async () => (await require('permtree/store').openStore(':memory:', { model: proxmox })).close(),
  () => own.replace({ model: proxmox, config: {} }),
  () => analysis.lint(engine),
  () => analysis.diff(engine, engine),
  () => analysis.explain(engine, 'root@pam', '/', 'VM.Audit'),
  () => analysis.whereCan(engine, 'root@pam', 'VM.Audit'),
]) {
  console.log(
    await (async () => mix())().then(
      () => 'works',
      ({ message }) => message,
    ),
  );
}
await Promise.all([store.close(), own.close()]);
