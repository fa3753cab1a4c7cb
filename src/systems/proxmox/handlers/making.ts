// The calls that make a guest: create, restore and clone.

import { sorted } from '../../../base/order.js';
import { can, poolPath } from '../../../core/index.js';
import type { GuestOptions } from '../../../system-api/handlers.js';
import {
  type Ask,
  anyOf,
  asked,
  existing,
  guest,
  guestCheck,
  mapping,
  on,
  perm,
  root,
  space,
  unknownGuest,
  volume,
} from './asks.js';
import { type Call, own } from './call.js';
import { CONTAINER_OPTIONS, isPrivileged } from './container-options.js';
import { familyOf } from './facts.js';
import { editing, editsOf } from './options.js';
import { CONTAINER, type Rule, type Rules, VM } from './rule.js';
import { nameOf, refuse } from './values.js';
import { customCpuOf, DEVICES, VM_OPTIONS } from './vm-options.js';
import { DRIVES, driveOf, MOUNT_POINTS, volumeOf } from './volumes.js';

const CREATING = ['node', 'vmid', 'pool', 'storage', 'force', 'unique', 'bwlimit', 'start', 'ha-managed'];
const CREATING_VM = [...CREATING, 'archive', 'live-restore', 'import-working-storage', 'skiplock'];
const CREATING_CONTAINER = [
  ...CREATING,
  ...['ostemplate', 'restore', 'unprivileged', 'password', 'ssh-public-keys', 'ignore-unpack-errors', 'skiplock'],
];

const cloning: Rule = {
  reads: 'newid pool storage snapname',
  readsGuest: true,
  asks: (call) => {
    const options = sourceOf(call);
    const copies = Object.entries(options ?? {}).flatMap(([option, value]) =>
      asked(`the source's ${option}`, () => copying(familyOf(option), value, call)),
    );
    const unseen = [
      ...asked('storage', () => space(call.name('storage'))),
      ...unknownGuest(call, `snapshot ${call.name('snapname')}`),
    ];
    return [...pooling(call), ...(options ? copies : unseen)];
  },
};

export const MAKING: Rules = {
  'POST /nodes/{node}/qemu': {
    reads: 'vmid pool storage force start ha-managed archive live-restore import-working-storage',
    besideOptions: CREATING_VM,
    asks: (call) => [
      ...creating(call, 'archive'),
      ...editing(VM_OPTIONS, editsOf(call, CREATING_VM), call),
      ...asked('storage', () => space(call.name('storage'))),
      ...asked('start', () => (call.flag('start') || call.flag('live-restore') ? starting(call) : [])),
      ...unrecorded(call, 'import-working-storage'),
    ],
  },
  'POST /nodes/{node}/lxc': {
    reads: 'vmid pool storage force ha-managed ostemplate restore unprivileged',
    besideOptions: CREATING_CONTAINER,
    asks: (call) => [
      ...creating(call, 'ostemplate'),
      ...editing(CONTAINER_OPTIONS, editsOf(call, CREATING_CONTAINER), call),
      ...asked('the root disk', () => (call.has('rootfs') ? [] : space(call.name('storage') ?? 'local'))),
      ...asked('unprivileged=0', () => (isPrivileged(call) && !call.isPve8 ? on('/', 'Sys.Modify') : [])),
    ],
  },
  [`POST ${VM}/clone`]: cloning,
  [`POST ${CONTAINER}/clone`]: cloning,
};

export function restores(call: Call): boolean {
  return call.type === 'qemu' ? call.has('archive') : call.flag('restore');
}

/** The options that a clone copies. */
export function sourceOf(call: Call): GuestOptions | undefined {
  const snapshot = call.name('snapname');
  return snapshot === undefined ? call.guest?.options : own(call.guest?.snapshots, snapshot);
}

/** To start a guest as a part of another call. */
export function starting(call: Call): Ask[] {
  return call.isPve8 ? [] : guest(call, 'VM.PowerMgmt');
}

/** For a parameter that may ask for more, of which nothing is known. */
export function unrecorded(call: Call, parameter: string): Ask[] {
  return call.has(parameter) ? [{ unknown: `What '${parameter}' takes is not known.` }] : [];
}

function creating(call: Call, source: 'archive' | 'ostemplate'): Ask[] {
  const from = call.read(source, volumeOf);
  const contents =
    'What is inside the backup cannot be known: its disks, networks and devices take their privileges too.';
  return [
    ...asked('the new guest', () => allocating(call)),
    ...pooling(call),
    ...asked(source, () => (from ? volume(from, call.vmid) : [])),
    ...asked('ha-managed', () => (call.flag('ha-managed') ? on('/', 'Sys.Console') : [])),
    ...(restores(call) ? [{ unknown: contents }] : []),
  ];
}

/** To restore over a guest, VM.Backup will do. */
function allocating(call: Call): Ask[] {
  const allocate = guestCheck(call, 'VM.Allocate');
  if (!restores(call) || !call.flag('force')) return [{ check: allocate }];
  const check = anyOf(perm(`/vms/${call.vmid}`, 'VM.Backup'), allocate);
  if (call.guest) return [{ check }, { replacesCheck: true }];
  return [{ check, likeliest: allocate }, { replacesCheck: true }, ...unknownGuest(call)];
}

/** A new guest is in no pool unless the call says so. The pool of the guest that is cloned comes first. */
function pooling(call: Call): Ask[] {
  if (call.pool !== undefined) return existing(call, call.pool);
  const { view, subject } = call.question;
  const present = view.links.parentsOf(`/vms/${call.vmid}`);
  const open = sorted(view.pools.ids()).filter((id) => can(view, subject, poolPath(id), 'VM.Allocate'));
  const pools = new Set([...open.filter((id) => present.includes(poolPath(id))), ...open]);
  return [{ additions: Array.from(pools, (pool) => ({ pool })) }];
}

function copying(family: string, value: string, call: Call): readonly Ask[] {
  if (family === 'vmstatestorage') return space(nameOf(value));
  const model = family === 'cpu' && !call.isPve8 ? customCpuOf(value) : undefined;
  if (model !== undefined) return mapping('cpu', model);
  if (!DRIVES.includes(family) && !MOUNT_POINTS.includes(family)) return own(DEVICES, family)?.(value, call) ?? [];
  const { volume: disk, isCdrom, isHostCdrom } = driveOf(value);
  if (isHostCdrom) return on('/', 'Sys.Console');
  if (!disk || isCdrom) return [];
  if (disk.kind !== 'path') return space(call.name('storage') ?? disk.storage);
  return call.type === 'lxc' ? refuse('a volume, since a bind mount cannot be cloned', value) : root();
}
