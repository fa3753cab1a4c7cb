// The rules for calls about an existing guest: its options, its disks, its node and its state.

import type { Expression } from '../../../core/index.js';
import { type Call, getOwn } from './call.js';
import { type Check, checksFor, needs, needsOnGuest, needsSpace, perm, unknownGuest } from './checks.js';
import { CONTAINER_OPTIONS } from './container-options.js';
import { startChecks, unknownIfGiven } from './guest-creation.js';
import { editChecks, type OptionTable, readEdits } from './options.js';
import { optionFamily } from './relevant-options.js';
import { CONTAINER, type HandlerRule, type HandlerRules, VM } from './rule.js';
import { parseGuestId, parseName } from './values.js';
import { VM_OPTIONS } from './vm-options.js';
import { DRIVES, MOUNT_POINTS, parseDisk } from './volumes.js';

/** The parameters of a config call that are not options of the guest. */
export const CONFIG_PARAMETERS = [
  ...['node', 'vmid', 'digest', 'delete', 'revert', 'force', 'skiplock'],
  ...['background_delay', 'import-working-storage'],
];

function configRule(table: OptionTable): HandlerRule {
  return {
    reads: 'delete revert force',
    nonOptions: CONFIG_PARAMETERS,
    readsGuest: true,
    checks: (call) => {
      const edits = readEdits(call, CONFIG_PARAMETERS);
      const doubts = [...unknownIfGiven(call, 'revert'), ...unknownIfGiven(call, 'import-working-storage')];
      if (edits.length + doubts.length > 0) return [...editChecks(table, edits, call), ...doubts];
      return [{ unknown: 'What it takes depends on the options, and the call has none: give them as name=value.' }];
    },
  };
}

function moveDiskRule(parameter: 'disk' | 'volume'): HandlerRule {
  return {
    reads: `${parameter} storage delete target-vmid target-${parameter}`,
    readsGuest: true,
    checks: (call) => {
      const target = call.read('target-vmid', parseGuestId);
      return [
        ...checksFor('storage', () => needsSpace(call.name('storage'))),
        ...checksFor('target-vmid', () => (target === undefined ? [] : needs(`/vms/${target}`, 'VM.Config.Disk'))),
        ...(target === undefined ? [] : spaceForDisk(call, parameter)),
      ];
    },
  };
}

/** A target is `STORAGE` or `FROM:TO`. `1` leaves each disk on the storage of the same name. */
function migrateRule(parameter: string): HandlerRule {
  return {
    reads: parameter,
    readsGuest: true,
    checks: (call) =>
      checksFor(parameter, () => {
        const targets = call.list(parameter, (pair) => parseName(pair.slice(pair.indexOf(':') + 1)));
        const same = (): Check[] => diskStorages(call)?.flatMap(needsSpace) ?? unknownGuest(call);
        const spaces = targets.flatMap((target) => (target === '1' ? same() : needsSpace(target)));
        return targets.length === 0 ? [] : [...needsOnGuest(call, 'VM.Config.Disk'), ...spaces];
      }),
  };
}

/** A container's environment may hold secrets, so reading it takes the privilege that sets it. */
const readContainerRule: HandlerRule = {
  reads: 'snapshot current',
  readsGuest: true,
  checks: (call) => {
    if (call.isPve8) return [];
    const snapshot = call.name('snapshot');
    const { options, pending, snapshots, lacksPending } = call.guest ?? {};
    const shown = snapshot
      ? getOwn(snapshots, snapshot)
      : options && { ...options, ...(!call.flag('current') && pending) };
    if (shown && 'env' in shown) return checksFor('its environment', () => needsOnGuest(call, 'VM.Config.Options'));
    if (shown && !lacksPending) return [];
    const mayRead = call.holds(`/vms/${call.vmid}`, 'VM.Config.Options');
    return mayRead ? needsOnGuest(call, 'VM.Config.Options') : unknownGuest(call, snapshot && `snapshot ${snapshot}`);
  },
};

/** By endpoint. */
export const GUEST_CHANGE_RULES: HandlerRules = {
  [`GET ${CONTAINER}/config`]: readContainerRule,
  [`GET ${CONTAINER}/pending`]: readContainerRule,
  [`PUT ${VM}/config`]: configRule(VM_OPTIONS),
  [`POST ${VM}/config`]: configRule(VM_OPTIONS),
  [`PUT ${CONTAINER}/config`]: configRule(CONTAINER_OPTIONS),
  [`PUT ${VM}/unlink`]: {
    reads: 'idlist force',
    readsGuest: true,
    checks: (call) => editChecks(VM_OPTIONS, readEdits(call, Object.keys(call.question.params), 'idlist'), call),
  },
  [`PUT ${VM}/resize`]: { reads: 'disk', readsGuest: true, checks: (call) => spaceForDisk(call, 'disk') },
  [`PUT ${CONTAINER}/resize`]: {
    reads: 'disk',
    readsGuest: true,
    checks: (call) => [
      ...checksFor('size', () => needsOnGuest(call, 'VM.Config.Options')),
      ...spaceForDisk(call, 'disk'),
    ],
  },
  [`POST ${VM}/move_disk`]: moveDiskRule('disk'),
  [`POST ${CONTAINER}/move_volume`]: moveDiskRule('volume'),
  [`POST ${VM}/migrate`]: migrateRule('targetstorage'),
  [`POST ${CONTAINER}/migrate`]: migrateRule('target-storage'),
  [`POST ${VM}/status/suspend`]: {
    reads: 'todisk statestorage',
    readsGuest: true,
    checks: (call) =>
      checksFor('todisk', () =>
        call.flag('todisk') ? [...needsOnGuest(call, 'VM.Config.Disk'), ...spaceForState(call)] : [],
      ),
  },
  [`POST ${VM}/snapshot/{snapname}/rollback`]: {
    reads: 'start',
    checks: (call) => checksFor('start', () => (call.flag('start') ? startChecks(call) : [])),
  },
};

function spaceForDisk(call: Call, parameter: string): Check[] {
  const name = call.name(parameter);
  if (name === undefined) return [{ unknown: `Which storage it takes space on depends on '${parameter}'.` }];
  const value = getOwn(call.guest?.options, name);
  return value === undefined
    ? unknownGuest(call, name)
    : checksFor(`the present ${name}`, () => needsSpace(parseDisk(value)?.storage));
}

/** Without a named storage, Proxmox picks one that holds a disk, preferring a shared one, and otherwise `local`. */
function spaceForState(call: Call): Check[] {
  const named = call.name('statestorage') ?? call.guest?.options.vmstatestorage;
  const storages = named === undefined ? diskStorages(call) : [parseName(named)];
  if (!storages) return unknownGuest(call);
  const [first = 'local', ...others] = storages;
  if (others.length === 0) return needsSpace(first);
  const space = (storage: string): Expression => perm(`/storage/${storage}`, 'Datastore.AllocateSpace');
  const operands = [space(first), ...others.map(space)] as const;
  return [
    { check: ['or', ...operands], likeliest: ['and', ...operands] },
    { unknown: `Which of ${storages.join(', ')} Proxmox picks is not known: 'statestorage' would settle it.` },
  ];
}

/** The storages that hold the guest's disks. Undefined if the guest is not known. */
function diskStorages({ guest }: Call): string[] | undefined {
  const disks = Object.entries(guest?.options ?? {}).filter(([option]) => holdsDisk(option));
  return guest && [...new Set(disks.flatMap(([, value]) => parseDisk(value)?.storage ?? []))];
}

/** Whether an option is a drive or a mount point. */
export function holdsDisk(option: string): boolean {
  return DRIVES.includes(optionFamily(option)) || MOUNT_POINTS.includes(optionFamily(option));
}
