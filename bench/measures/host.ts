import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { formatUserCfg } from 'permtree';
import { readSource } from '../../src/apps/cli/source.js';
import { generateEstate } from '../estate.js';
import { race } from '../race.js';
import { atMost, duration, type Row } from '../report.js';

const GUESTS = 5000;
const NODES = 16;

/** What `--config FOLDER` does for a command that needs every guest. */
export async function* host(): AsyncIterable<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  try {
    for (const [name, text] of hostFiles()) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const load = async (): Promise<void> => {
      const source = await readSource({ config: [folder] }, process);
      const count = Object.keys((await source.host?.())?.guests ?? {}).length;
      if (count !== GUESTS) throw new Error(`${count} guests were loaded, and not ${GUESTS}`);
    };
    const time = await race(
      { load: { operations: 1, run: load }, split: { operations: 1, run: () => split(folder) } },
      9,
    );
    yield {
      measure: "Loading a host's folder with 5,000 guests, time over reading and splitting its files",
      ...(await time.ratio('load', 'split', atMost(3, 2))),
      detail: `${duration(time.of('load'))} against ${duration(time.of('split'))}`,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each file into lines, and each line at its colons. */
function split(folder: string): number {
  let fields = 0;
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) fields += split(path);
    else for (const line of readFileSync(path, 'utf8').split('\n')) fields += line.split(':').length;
  }
  return fields;
}

/** A quarter of the guests are containers, and a fifth have two snapshots. */
function* hostFiles(): Iterable<[string, string]> {
  yield ['user.cfg', formatUserCfg(generateEstate('small').config)];
  yield ['datacenter.cfg', 'keyboard: en-us\nregistered-tags: prod\n'];
  yield [
    'sdn/vnets.cfg',
    Array.from({ length: 50 }, (_, at) => `vnet: net${at}\n\tzone tenants\n\ttag ${100 + at}\n`).join('\n'),
  ];
  for (let id = 100; id < 100 + GUESTS; id++) {
    const [kind, options] = id % 4 === 0 ? ['lxc', container(id)] : ['qemu-server', vm(id)];
    const snapshots = id % 5 === 0 ? ['installed', 'before-upgrade'] : [];
    const sections = snapshots.map((name) => `\n[${name}]\n${options}snaptime: ${1_700_000_000 + id}\n`);
    yield [
      `nodes/pve${(id >> 2) % NODES}/${kind}/${id}.conf`,
      `#Owned by team ${id % 40}\n${options}${sections.join('')}`,
    ];
  }
}

function vm(id: number): string {
  return `agent: 1
boot: order=scsi0;ide2;net0
cores: ${1 + (id % 8)}
cpu: x86-64-v2-AES
ide2: ceph:vm-${id}-cloudinit,media=cdrom
ipconfig0: ip=10.0.${id >> 8}.${id & 255}/16,gw=10.0.0.1
memory: 4096
meta: creation-qemu=9.2.0,ctime=${1_700_000_000 + id}
name: web-${id}
net0: virtio=${mac(id)},bridge=net${id % 50},firewall=1
numa: 0
onboot: 1
ostype: l26
scsi0: ceph:vm-${id}-disk-0,discard=on,iothread=1,size=32G
scsi1: ceph:vm-${id}-disk-1,discard=on,iothread=1,size=100G
scsihw: virtio-scsi-single
smbios1: uuid=6f1c2a9e-3b7d-4c58-9e21-${String(id).padStart(12, '0')}
sockets: 1
tags: team${id % 40};web
vmgenid: 0d4e8b72-51aa-4f06-8c3d-${String(id).padStart(12, '0')}
`;
}

function container(id: number): string {
  return `arch: amd64
cores: 2
features: nesting=1
hostname: app-${id}
memory: 1024
mp0: ceph:vm-${id}-disk-1,mp=/data,backup=1,size=50G
net0: name=eth0,bridge=vmbr0,firewall=1,hwaddr=${mac(id)},ip=dhcp,tag=${1 + (id % 200)},type=veth
ostype: debian
rootfs: ceph:vm-${id}-disk-0,size=8G
swap: 512
unprivileged: 1
`;
}

function mac(id: number): string {
  return `BC:24:11${id.toString(16).toUpperCase().padStart(6, '0').replace(/../g, ':$&')}`;
}
