import { expect, test } from 'vitest';
import { diff } from '../../src/analysis.js';
import { Engine, parseUserCfg, proxmox } from '../../src/index.js';

const withRole = (privileges) =>
  new Engine(
    proxmox,
    parseUserCfg(`
      user:ann@pve:1:0:
      user:bob@pve:1:0:
      user:cy@pve:1:0:
      user:di@pve:1:0:
      user:ed@pve:1:0:
      group:ops:ann@pve,bob@pve,cy@pve,di@pve,ed@pve:
      group:barred:di@pve:
      pool:dev::100::
      role:Op:${privileges}:
      acl:1:/vms/100:@ops:Op:
      acl:1:/storage:ann@pve,ed@pve:PVEAuditor:
      acl:1:/vms/100:bob@pve:PVETemplateUser:
      acl:1:/pool:cy@pve:NoAccess:
      acl:1:/pool/dev:@barred:NoAccess:
    `).config,
  );

test("a group's gain is told only of the members whose other entries leave it to them", () => {
  expect(diff(withRole('VM.Audit'), withRole('VM.Audit,VM.Console')).differences).toEqual([
    {
      subjects: ['ann@pve', 'ed@pve'],
      gains: ['VM.Console'],
      loses: [],
      places: [{ path: '/vms/100', scope: 'path', except: [] }],
    },
  ]);
});
