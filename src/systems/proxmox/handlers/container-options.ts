// What each option of a container takes.

import { type Ask, guest, INSTEAD, net, root, space, unknownGuest, volume } from './asks.js';
import type { Call } from './call.js';
import { bothValues, newValue, type OptionRule, type OptionTable, presentValue, tagging, takes } from './options.js';
import { flagOf, normalFlag, propertiesOf } from './values.js';
import { MOUNT_POINTS, volumeOf } from './volumes.js';

/** A flag that is set to 0 differs from one that is not set. */
const features: OptionRule = (edit, call) => {
  const present = presentValue(edit, call);
  if (present === undefined) return unknownGuest(call);
  if (isPrivileged(call)) return root(INSTEAD.features);
  const [old, fresh] = [propertiesOf(present), propertiesOf(edit.value ?? '')];
  const spelt = (flags: typeof old, name: string): string | false =>
    flags.has(name) && normalFlag(flags.get(name) ?? '');
  const changed = [...old.keys(), ...fresh.keys()].filter((name) => spelt(old, name) !== spelt(fresh, name));
  if (changed.some((name) => name !== 'nesting')) return root(INSTEAD.features);
  return changed.length > 0 ? guest(call, 'VM.Allocate') : [];
};

export const CONTAINER_OPTIONS: OptionTable = {
  rows: [
    ['cores cpulimit cpuunits', takes('VM.Config.CPU')],
    ['memory swap', takes('VM.Config.Memory')],
    ['hostname nameserver searchdomain netN', takes('VM.Config.Network')],
    ['netN', bothValues(net)],
    [MOUNT_POINTS.join(' '), takes('VM.Config.Disk')],
    [MOUNT_POINTS.join(' '), newValue(mounting)],
    ['features', features],
    ['devN hookscript', () => root()],
    ['tags', tagging],
  ],
  otherwise: takes('VM.Config.Options'),
};

export function isPrivileged(call: Call): boolean {
  if (call.creates) return !(call.read('unprivileged', flagOf) ?? !call.isPve8);
  return !flagOf(call.guest?.options.unprivileged ?? '');
}

function mounting(value: string, call: Call): Ask[] {
  const written = propertiesOf(value, 'volume').get('volume') ?? '';
  // Proxmox takes a size without its storage for a path.
  const mounted = written.includes(':') ? volumeOf(written) : ({ kind: 'path' } as const);
  if (mounted.kind === 'path') return root(INSTEAD.bind);
  if (mounted.kind === 'new') return space(mounted.storage);
  return [...volume(mounted, call.vmid), ...(call.creates ? space(mounted.storage) : [])];
}
