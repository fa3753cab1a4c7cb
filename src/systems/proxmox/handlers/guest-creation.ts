// The rules for calls that create, restore or clone a guest.

import { sorted } from '../../../base/order.js';
import { poolPath } from '../../../core/index.js';
import type { GuestOptions } from '../../../system-api/handlers.js';
import { type Call, getOwn } from './call.js';
import {
  anyOf,
  type Check,
  checksFor,
  guestCheck,
  needs,
  needsMapping,
  needsOnGuest,
  needsPool,
  needsRoot,
  needsSpace,
  needsVolume,
  perm,
  unknownGuest,
} from './checks.js';
import { CONTAINER_OPTIONS, isPrivileged } from './container-options.js';
import { editChecks, readEdits } from './options.js';
import { optionFamily } from './relevant-options.js';
import { CONTAINER, type HandlerRule, type HandlerRules, VM } from './rule.js';
import { parseName, throwMalformed } from './values.js';
import { customCpuModel, DEVICE_CHECKS, VM_OPTIONS } from './vm-options.js';
import { DRIVES, MOUNT_POINTS, parseDrive, parseVolume } from './volumes.js';

const CREATE_PARAMETERS = ['node', 'vmid', 'pool', 'storage', 'force', 'unique', 'bwlimit', 'start', 'ha-managed'];
const VM_PARAMETERS = [...CREATE_PARAMETERS, 'archive', 'live-restore', 'import-working-storage', 'skiplock'];
const CONTAINER_PARAMETERS = [
  ...CREATE_PARAMETERS,
  ...['ostemplate', 'restore', 'unprivileged', 'password', 'ssh-public-keys', 'ignore-unpack-errors', 'skiplock'],
];

const cloneRule: HandlerRule = {
  reads: 'newid pool storage snapname',
  readsGuest: true,
  checks: (call) => {
    const options = sourceOptions(call);
    const copies = Object.entries(options ?? {}).flatMap(([option, value]) =>
      checksFor(`the source's ${option}`, () => copyChecks(optionFamily(option), value, call)),
    );
    const unseen = [
      ...checksFor('storage', () => needsSpace(call.name('storage'))),
      ...unknownGuest(call, `snapshot ${call.name('snapname')}`),
    ];
    return [...poolChecks(call), ...(options ? copies : unseen)];
  },
};

/** By endpoint. */
export const GUEST_CREATION_RULES: HandlerRules = {
  'POST /nodes/{node}/qemu': {
    reads: 'vmid pool storage force start ha-managed archive live-restore import-working-storage',
    nonOptions: VM_PARAMETERS,
    checks: (call) => [
      ...createChecks(call, 'archive'),
      ...editChecks(VM_OPTIONS, readEdits(call, VM_PARAMETERS), call),
      ...checksFor('storage', () => needsSpace(call.name('storage'))),
      ...checksFor('start', () => (call.flag('start') || call.flag('live-restore') ? startChecks(call) : [])),
      ...unknownIfGiven(call, 'import-working-storage'),
    ],
  },
  'POST /nodes/{node}/lxc': {
    reads: 'vmid pool storage force ha-managed ostemplate restore unprivileged',
    nonOptions: CONTAINER_PARAMETERS,
    checks: (call) => [
      ...createChecks(call, 'ostemplate'),
      ...editChecks(CONTAINER_OPTIONS, readEdits(call, CONTAINER_PARAMETERS), call),
      ...checksFor('the root disk', () => (call.has('rootfs') ? [] : needsSpace(call.name('storage') ?? 'local'))),
      ...checksFor('unprivileged=0', () => (isPrivileged(call) && !call.isPve8 ? needs('/', 'Sys.Modify') : [])),
    ],
  },
  [`POST ${VM}/clone`]: cloneRule,
  [`POST ${CONTAINER}/clone`]: cloneRule,
};

/** Whether a create call restores a backup. */
export function isRestore(call: Call): boolean {
  return call.type === 'qemu' ? call.has('archive') : call.flag('restore');
}

/** The options of the snapshot that the call names, or else of its guest. Undefined if they are not known. */
export function sourceOptions(call: Call): GuestOptions | undefined {
  const snapshot = call.name('snapname');
  return snapshot === undefined ? call.guest?.options : getOwn(call.guest?.snapshots, snapshot);
}

/** What it takes to start a guest as part of another call. */
export function startChecks(call: Call): Check[] {
  return call.isPve8 ? [] : needsOnGuest(call, 'VM.PowerMgmt');
}

/** Leaves the call undecided if it has `parameter`, whose checks are not known. */
export function unknownIfGiven(call: Call, parameter: string): Check[] {
  return call.has(parameter) ? [{ unknown: `What '${parameter}' takes is not known.` }] : [];
}

function createChecks(call: Call, source: 'archive' | 'ostemplate'): Check[] {
  const from = call.read(source, parseVolume);
  const contents =
    'What is inside the backup cannot be known: its disks, networks and devices take their privileges too.';
  return [
    ...checksFor('the new guest', () => allocateChecks(call)),
    ...poolChecks(call),
    ...checksFor(source, () => (from ? needsVolume(from, call.vmid) : [])),
    ...checksFor('ha-managed', () => (call.flag('ha-managed') ? needs('/', 'Sys.Console') : [])),
    ...(isRestore(call) ? [{ unknown: contents }] : []),
  ];
}

/** To restore over an existing guest, VM.Backup suffices. */
function allocateChecks(call: Call): Check[] {
  const allocate = guestCheck(call, 'VM.Allocate');
  if (!isRestore(call) || !call.flag('force')) return [{ check: allocate }];
  const check = anyOf(perm(`/vms/${call.vmid}`, 'VM.Backup'), allocate);
  return call.guest ? [{ check }] : [{ check, likeliest: allocate }, ...unknownGuest(call)];
}

/**
 * Requires the named pool to exist. If none is named, suggests the pools in which the caller may allocate, starting
 * with the pool of the cloned guest.
 */
function poolChecks(call: Call): Check[] {
  if (call.pool !== undefined) return needsPool(call, call.pool);
  const { view } = call.question;
  const present = view.links.parentsOf(`/vms/${call.vmid}`);
  const open = sorted(view.pools.ids()).filter((id) => call.holds(poolPath(id), 'VM.Allocate'));
  const pools = new Set([...open.filter((id) => present.includes(poolPath(id))), ...open]);
  return [{ additions: Array.from(pools, (pool) => ({ pool })) }];
}

function copyChecks(family: string, value: string, call: Call): readonly Check[] {
  if (family === 'vmstatestorage') return needsSpace(parseName(value));
  const model = family === 'cpu' && !call.isPve8 ? customCpuModel(value) : undefined;
  if (model !== undefined) return needsMapping('cpu', model);
  if (!DRIVES.includes(family) && !MOUNT_POINTS.includes(family))
    return getOwn(DEVICE_CHECKS, family)?.(value, call) ?? [];
  const { volume: disk, isCdrom, isHostCdrom } = parseDrive(value);
  if (isHostCdrom) return needs('/', 'Sys.Console');
  if (!disk || isCdrom) return [];
  if (disk.kind !== 'path') return needsSpace(call.name('storage') ?? disk.storage);
  return call.type === 'lxc' ? throwMalformed('a volume, since a bind mount cannot be cloned', value) : needsRoot();
}
