// The calls about a guest that exists: its options, its disks, its node and its state.

import { can } from '../../../core/index.js';
import { type Ask, anyOf, asked, guest, on, perm, space, unknownGuest } from './asks.js';
import { type Call, own } from './call.js';
import { CONTAINER_OPTIONS } from './container-options.js';
import { familyOf } from './facts.js';
import { starting, unrecorded } from './making.js';
import { editing, editsOf, type OptionTable } from './options.js';
import { CONTAINER, type Rule, type Rules, VM } from './rule.js';
import { guestIdOf, nameOf } from './values.js';
import { VM_OPTIONS } from './vm-options.js';
import { DRIVES, diskOf, MOUNT_POINTS } from './volumes.js';

export const CONFIGURING = [
  ...['node', 'vmid', 'digest', 'delete', 'revert', 'force', 'skiplock'],
  ...['background_delay', 'import-working-storage'],
];

function configuring(table: OptionTable): Rule {
  return {
    reads: 'delete revert force',
    besideOptions: CONFIGURING,
    readsGuest: true,
    asks: (call) => {
      const edits = editsOf(call, CONFIGURING);
      const doubts = [...unrecorded(call, 'revert'), ...unrecorded(call, 'import-working-storage')];
      if (edits.length + doubts.length > 0) return [...editing(table, edits, call), ...doubts];
      return [{ unknown: 'What it takes depends on the options, and the call has none: give them as name=value.' }];
    },
  };
}

function moving(parameter: 'disk' | 'volume'): Rule {
  return {
    reads: `${parameter} storage delete target-vmid target-${parameter}`,
    readsGuest: true,
    asks: (call) => {
      const target = call.read('target-vmid', guestIdOf);
      return [
        ...asked('storage', () => space(call.name('storage'))),
        ...asked('target-vmid', () => (target === undefined ? [] : on(`/vms/${target}`, 'VM.Config.Disk'))),
        ...(target === undefined ? [] : spaceForDisk(call, parameter)),
      ];
    },
  };
}

/** A target is `STORAGE` or `FROM:TO`. `1` leaves each disk on the storage of the same name. */
function migrating(parameter: string): Rule {
  return {
    reads: parameter,
    readsGuest: true,
    asks: (call) =>
      asked(parameter, () => {
        const targets = call.list(parameter, (pair) => nameOf(pair.slice(pair.indexOf(':') + 1)));
        const same = (): Ask[] => storagesOf(call)?.flatMap(space) ?? unknownGuest(call);
        const spaces = targets.flatMap((target) => (target === '1' ? same() : space(target)));
        return targets.length === 0 ? [] : [...guest(call, 'VM.Config.Disk'), ...spaces];
      }),
  };
}

/** A container's environment may hold secrets. Whoever may set it may read it, whatever the container has. */
const readingContainer: Rule = {
  reads: 'snapshot current',
  readsGuest: true,
  asks: (call) => {
    if (call.isPve8) return [];
    const { view, subject } = call.question;
    const snapshot = call.name('snapshot');
    const { options, pending, snapshots, lacksPending } = call.guest ?? {};
    const shown = snapshot
      ? own(snapshots, snapshot)
      : options && { ...options, ...(!call.flag('current') && pending) };
    if (shown && 'env' in shown) return asked('its environment', () => guest(call, 'VM.Config.Options'));
    if (shown && !lacksPending) return [];
    const mayRead = can(view, subject, `/vms/${call.vmid}`, 'VM.Config.Options');
    return mayRead ? guest(call, 'VM.Config.Options') : unknownGuest(call, snapshot && `snapshot ${snapshot}`);
  },
};

export const CHANGING: Rules = {
  [`GET ${CONTAINER}/config`]: readingContainer,
  [`GET ${CONTAINER}/pending`]: readingContainer,
  [`PUT ${VM}/config`]: configuring(VM_OPTIONS),
  [`POST ${VM}/config`]: configuring(VM_OPTIONS),
  [`PUT ${CONTAINER}/config`]: configuring(CONTAINER_OPTIONS),
  [`PUT ${VM}/unlink`]: {
    reads: 'idlist force',
    readsGuest: true,
    asks: (call) => editing(VM_OPTIONS, editsOf(call, Object.keys(call.question.params), 'idlist'), call),
  },
  [`PUT ${VM}/resize`]: { reads: 'disk', readsGuest: true, asks: (call) => spaceForDisk(call, 'disk') },
  [`PUT ${CONTAINER}/resize`]: {
    reads: 'disk',
    readsGuest: true,
    asks: (call) => [...asked('size', () => guest(call, 'VM.Config.Options')), ...spaceForDisk(call, 'disk')],
  },
  [`POST ${VM}/move_disk`]: moving('disk'),
  [`POST ${CONTAINER}/move_volume`]: moving('volume'),
  [`POST ${VM}/migrate`]: migrating('targetstorage'),
  [`POST ${CONTAINER}/migrate`]: migrating('target-storage'),
  [`POST ${VM}/status/suspend`]: {
    reads: 'todisk statestorage',
    readsGuest: true,
    asks: (call) =>
      asked('todisk', () => (call.flag('todisk') ? [...guest(call, 'VM.Config.Disk'), ...spaceForState(call)] : [])),
  },
  [`POST ${VM}/snapshot/{snapname}/rollback`]: {
    reads: 'start',
    asks: (call) => asked('start', () => (call.flag('start') ? starting(call) : [])),
  },
};

function spaceForDisk(call: Call, parameter: string): Ask[] {
  const name = call.name(parameter);
  if (name === undefined) return [{ unknown: `Which storage it takes space on depends on '${parameter}'.` }];
  const value = own(call.guest?.options, name);
  return value === undefined
    ? unknownGuest(call, name)
    : asked(`the present ${name}`, () => space(diskOf(value)?.storage));
}

/** Left to itself, Proxmox picks one of the disks' storages, a shared one first, and `local` if there is none. */
function spaceForState(call: Call): Ask[] {
  const named = call.name('statestorage') ?? call.guest?.options.vmstatestorage;
  const storages = named === undefined ? storagesOf(call) : [nameOf(named)];
  if (!storages) return unknownGuest(call);
  const [first = 'local', ...others] = storages;
  if (others.length === 0) return space(first);
  const [one, ...rest] = storages.map((storage) => perm(`/storage/${storage}`, 'Datastore.AllocateSpace'));
  return [
    ...(one ? [{ check: anyOf(one, ...rest), likeliest: ['and', one, ...rest] as const }] : []),
    { unknown: `Which of ${storages.join(', ')} Proxmox picks is not known: 'statestorage' would settle it.` },
  ];
}

/** Those that hold the guest's disks. */
function storagesOf({ guest }: Call): string[] | undefined {
  const disks = Object.entries(guest?.options ?? {}).filter(([option]) => holdsDisk(option));
  return guest && [...new Set(disks.flatMap(([, value]) => diskOf(value)?.storage ?? []))];
}

export function holdsDisk(option: string): boolean {
  return DRIVES.includes(familyOf(option)) || MOUNT_POINTS.includes(familyOf(option));
}
