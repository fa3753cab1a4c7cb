// A user's program. It is type-checked and run against the installed package.

import {
  type Change,
  defineModel,
  Engine,
  formatUserCfg,
  PermtreeError,
  parseUserCfg,
  proxmox,
  segment,
} from 'permtree';
import { explain } from 'permtree/analysis';
import { parseDocument } from 'permtree/document';
import { OpenIDCS } from 'permtree/openidcs';
import { OpenNebula } from 'permtree/opennebula';
import { Ovirt } from 'permtree/ovirt';
import { readHost } from 'permtree/proxmox';
import { childrenIn } from 'permtree/scope';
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

const tenants = defineModel({
  privileges: ['read', 'share'],
  roles: { Viewer: ['read'], Owner: ['read', 'share'] },
  inheritance: 'replace',
  paths: ['/orgs/{org}'],
  delegation: 'share',
});
const app = await openStore(':memory:', { model: tenants });
const ann = { path: `/orgs/${segment('Müller & Co')}`, subject: 'ann' };
await app.commit([
  { op: 'addUser', id: 'ann' },
  { op: 'addRole', id: 'Guest', privileges: [] },
  { op: 'grant', ...ann, role: 'Guest' },
  { op: 'grant', ...ann, role: 'Owner' },
]);
await app.commit((latest) => (latest.can('ann', '/', 'read') ? [] : [{ op: 'revoke', ...ann, role: 'NoAccess' }]));
console.log(JSON.stringify(childrenIn(app.engine.scope({ id: 'ann', groups: [] }, 'read'), '/orgs')));
await app.close();

export function mustCompile(role: string, changes: Change<'Read'>[]): Engine[] {
  docs.apply(changes);
  docs.apply([{ op: 'grant', ...ann, role: 'FromTheConfig' }]);
  engine.apply([{ op: 'grant', ...ann, role: 'Monitoring' }]);
  void app.commit([{ op: 'grant', ...ann, role }]);
  const plain: Engine<'Read'> = docs;
  return [plain, engine, app.engine];
}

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
    // @ts-expect-error: a slip in a role's name
    docs.apply([{ op: 'grant', ...ann, role: 'Raeder' }]),
    // @ts-expect-error: a slip in one of Proxmox's
    engine.apply([{ op: 'grant', ...ann, role: 'PVEDataStoreAdmin' }]),
    // @ts-expect-error: a role that a model with declared paths lacks
    app.commit([{ op: 'grant', ...ann, role: 'Boss' }]),
    // @ts-expect-error: the same in a function
    app.commit(() => [{ op: 'revoke', ...ann, role: 'Boss' }]),
    // @ts-expect-error: a misspelt privilege in a function
    app.commit((latest) => (latest.can('ann', '/', 'raed') ? [] : [])),
    // @ts-expect-error: a delegation that is no privilege
    defineModel({ privileges: ['Read'], inheritance: 'replace', delegation: 'Share' }),
    formatUserCfg(engine.toConfig()),
    readHost([]).host.guests,
    PermtreeError,
  ];
}
