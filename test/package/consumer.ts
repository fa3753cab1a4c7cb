// A user's program. It is type-checked and run against the installed package.

import { defineModel, Engine, formatUserCfg, PermtreeError, parseUserCfg, proxmox } from 'permtree';
import { explain } from 'permtree/analysis';
import { parseDocument } from 'permtree/document';
import { OpenIDCS } from 'permtree/openidcs';
import { OpenNebula } from 'permtree/opennebula';
import { Ovirt } from 'permtree/ovirt';
import { buildServer } from 'permtree/server';
import { openStore } from 'permtree/store';
import { VergeOS } from 'permtree/vergeos';

const engine = new Engine(proxmox, parseUserCfg('user:joe@pve:1:0:').config);
engine.apply([{ op: 'grant', path: '/vms', subject: 'joe@pve', role: 'PVEAuditor' }]);
interface Vm {
  vmid: number;
}
const vm: Vm = { vmid: 100 };
const decision = engine.authorize('joe@pve', { check: ['perm', '/vms/{vmid}', ['VM.Clone'], 'any', 1] }, vm);
console.log(engine.can('joe@pve', '/vms/100', 'VM.Audit'), decision.message);

const worlds = [
  new OpenNebula({ zone: 0, users: [], objects: [], rules: [] }).engine,
  new Ovirt({ objects: [], groups: [], users: [], roles: {}, permissions: [] }).engine,
  VergeOS.install().engine,
  new OpenIDCS({}).engine,
  parseDocument('model: proxmox8'),
];
console.log(worlds.map(({ model }) => model.name).join());

const store = await openStore('permtree.db', { model: proxmox });
console.log(await store.commit([{ op: 'addUser', id: 'joe@pve' }]));
await store.commit(() => [{ op: 'addGroup', id: 'ops' }]);
const server = await buildServer({ store });
console.log((await server.inject('/readyz')).statusCode);
await store.close();

const docs = new Engine(defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance: 'replace' }));

export function mustNotCompile(): unknown[] {
  return [
    // @ts-expect-error: a misspelt privilege
    engine.can('joe@pve', '/', 'VM.Adit'),
    // @ts-expect-error: a misspelt privilege in an expression
    engine.authorize('joe@pve', { check: ['or', ['perm', '/', ['VM.Adit']]] }),
    // @ts-expect-error: a misspelt privilege in a store's engine
    store.engine.can('joe@pve', '/', 'VM.Adit'),
    // @ts-expect-error: a misspelt privilege in an analysis
    explain(engine, 'joe@pve', '/', 'VM.Adit'),
    // @ts-expect-error: a misspelt privilege in a commit
    store.commit([{ op: 'addRole', id: 'R', privileges: ['VM.Adit'] }]),
    // @ts-expect-error: an empty and
    engine.authorize('joe@pve', { check: ['and'] }),
    // @ts-expect-error: an empty privilege list
    engine.authorize('joe@pve', { check: ['perm', '/', []] }),
    // @ts-expect-error: another model's privilege
    docs.can('ann', '/', 'VM.Audit'),
    // @ts-expect-error: a role with a privilege that the model lacks
    defineModel({ privileges: ['Read'], roles: { Writer: ['Write'] }, inheritance: 'replace' }),
    // @ts-expect-error: a grant without a role
    engine.apply([{ op: 'grant', path: '/', subject: 'joe@pve' }]),
    formatUserCfg(engine.toConfig()),
    PermtreeError,
  ];
}
