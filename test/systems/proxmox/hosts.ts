// A small host of the project's own, for the tests of the handlers' rules.

import { Engine, proxmox } from '../../../src/index.js';
import { readHost } from '../../../src/systems/proxmox/index.js';

export const FILES = {
  'user.cfg': 'user:bot@pve:1:0:\ntoken:bot@pve!ci:0:1:\ntoken:root@pam!all:0:0:\npool:lab::210::\npool:shop::::\n',
  'datacenter.cfg': 'registered-tags: billing\n',
  'sdn/vnets.cfg': 'vnet: edge\n\tzone public\n',
  'nodes/a/qemu-server/200.conf': `scsi0: ssd:vm-200-disk-0,size=8G
ide2: isos:iso/boot.iso,media=cdrom
net0: virtio=BC:24:11:00:00:10,bridge=vmbr0
unused0: hdd:vm-200-disk-1
unused1: hdd:vm-999-disk-0
tags: web

[PENDING]
net1: virtio=BC:24:11:00:00:11,bridge=edge

[old]
scsi0: hdd:vm-200-disk-2,size=8G
`,
  'nodes/a/qemu-server/210.conf': `scsi0: ssd:base-210-disk-0,size=4G
scsi1: hdd:base-210-disk-1,size=4G
cpu: custom-fast
usb0: mapping=key
tags: shared
`,
  'nodes/a/qemu-server/220.conf': 'hostpci0: 0000:03:00\nserial0: /dev/ttyS0\n',
  'nodes/a/lxc/300.conf': 'rootfs: ssd:subvol-300-disk-0,size=4G\nfeatures: nesting=1\nunprivileged: 1\n',
  'nodes/a/lxc/310.conf': 'rootfs: ssd:subvol-310-disk-0,size=4G\n',
};

/** The host with `files` in place of its own, and each `PATH PRIVILEGE` of `grants` given to bot@pve there alone. */
export function hostWith(grants = [], files = {}, model = proxmox) {
  const all = Object.entries({ ...FILES, ...files }).map(([name, contents]) => ({ name, contents }));
  const { config, host } = readHost(all, { model });
  const engine = new Engine(model, config);
  for (const [at, grant] of grants.entries()) {
    const [path, privilege] = grant.split(' ');
    engine.apply([
      { op: 'addRole', id: `R${at}`, privileges: [privilege] },
      { op: 'grant', path, subject: 'bot@pve', role: `R${at}`, propagate: false },
    ]);
  }
  return { engine, host };
}

/** What `changes` give to `subject`, as sorted `PATH PRIVILEGE`. */
export function grantsIn(changes, subject) {
  const made = new Map(changes.filter(({ op }) => op === 'addRole').map(({ id, privileges }) => [id, privileges]));
  const entries = changes.filter((change) => change.op === 'grant' && change.subject === subject);
  const grants = entries.flatMap(({ path, role }) =>
    (made.get(role) ?? proxmox.roles[role]).map((each) => `${path} ${each}`),
  );
  return [...new Set(grants)].sort();
}
