const { proxmox } = require('permtree');
const { parseDocument } = require('permtree/document');
const { buildServer } = require('permtree/server');
const { openStore } = require('permtree/store');

/** Uses the kernel, SQLite, the packaged specs, their schema and YAML. */
module.exports = async function serve() {
  const store = await openStore(':memory:', { model: proxmox });
  const server = await buildServer({ store, authenticate: () => 'root@pam' });
  const body = {
    subject: { type: 'user', id: 'root@pam' },
    action: { name: 'VM.Audit' },
    resource: { type: 'vms', id: '100' },
  };
  const reply = await server.inject({ method: 'POST', url: '/access/v1/evaluation', body });
  await server.close();
  await store.close();
  return `${reply.body} ${parseDocument('model: proxmox8').model.name}`;
};
