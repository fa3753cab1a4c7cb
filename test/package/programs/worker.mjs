import { Hono } from 'hono';
import { Engine, proxmox } from 'permtree';
import { createGuard } from 'permtree/hono';
import { OpenIDCS } from 'permtree/openidcs';
import { OpenNebula } from 'permtree/opennebula';
import { Ovirt } from 'permtree/ovirt';
import { inScope } from 'permtree/scope';
import { VergeOS } from 'permtree/vergeos';

export default {
  async fetch() {
    const engine = new Engine(proxmox, {
      users: [{ id: 'joe@pve' }],
      entries: [{ path: '/vms/100', subject: 'joe@pve', role: 'PVEAuditor' }],
    });
    const guard = createGuard({ engine, authenticate: () => 'joe@pve' });
    const app = new Hono().get('/:vmid', guard({ check: ['perm', '/vms/{vmid}', ['VM.Audit']] }), (c) => c.text('ran'));
    const systems = [
      new OpenNebula({ zone: 0, users: [], objects: [], rules: [] }),
      new Ovirt({ objects: [], groups: [], users: [], roles: {}, permissions: [] }),
      VergeOS.install(),
      new OpenIDCS({}),
    ];
    return Response.json([
      (await app.request('/100')).status,
      (await app.request('/101')).status,
      inScope(engine.scope('joe@pve', 'VM.Audit'), '/vms/100'),
      systems.map((system) => system.engine.model.name),
    ]);
  },
};
