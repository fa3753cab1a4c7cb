import type { Call } from './call.js';
import {
  type Check,
  needsBridge,
  needsOnGuest,
  needsRoot,
  needsSpace,
  needsVolume,
  unknownGuest,
  WORKAROUNDS,
} from './checks.js';
import {
  currentValue,
  forBothValues,
  forNewValue,
  type OptionRule,
  type OptionTable,
  requires,
  tagsRule,
} from './options.js';
import { normalFlag, parseFlag, parseProperties } from './values.js';
import { MOUNT_POINTS, parseVolume } from './volumes.js';

/** A flag that is set to 0 counts as different from one that is not set. */
const featuresRule: OptionRule = (edit, call) => {
  const present = currentValue(edit, call);
  if (present === undefined) return unknownGuest(call);
  if (isPrivileged(call)) return needsRoot(WORKAROUNDS.features);
  const [old, fresh] = [parseProperties(present), parseProperties(edit.value ?? '')];
  const spelt = (flags: typeof old, name: string): string | false =>
    flags.has(name) && normalFlag(flags.get(name) ?? '');
  const changed = [...old.keys(), ...fresh.keys()].filter((name) => spelt(old, name) !== spelt(fresh, name));
  if (changed.some((name) => name !== 'nesting')) return needsRoot(WORKAROUNDS.features);
  return changed.length > 0 ? needsOnGuest(call, 'VM.Allocate') : [];
};

/** The privileges that each option of a container takes. */
export const CONTAINER_OPTIONS: OptionTable = {
  rows: [
    ['cores cpulimit cpuunits', requires('VM.Config.CPU')],
    ['memory swap', requires('VM.Config.Memory')],
    ['hostname nameserver searchdomain netN', requires('VM.Config.Network')],
    ['netN', forBothValues(needsBridge)],
    [MOUNT_POINTS.join(' '), requires('VM.Config.Disk')],
    [MOUNT_POINTS.join(' '), forNewValue(mountChecks)],
    ['features', featuresRule],
    ['devN hookscript', () => needsRoot()],
    ['tags', tagsRule],
  ],
  otherwise: requires('VM.Config.Options'),
};

/** Whether the call's container is privileged. A new one is by default on PVE 8, and so is one that is not known. */
export function isPrivileged(call: Call): boolean {
  if (call.creates) return !(call.read('unprivileged', parseFlag) ?? !call.isPve8);
  return !parseFlag(call.guest?.options.unprivileged ?? '');
}

function mountChecks(value: string, call: Call): Check[] {
  const written = parseProperties(value, 'volume').get('volume') ?? '';
  // Proxmox takes a size without its storage for a path.
  const mounted = written.includes(':') ? parseVolume(written) : ({ kind: 'path' } as const);
  if (mounted.kind === 'path') return needsRoot(WORKAROUNDS.bind);
  if (mounted.kind === 'new') return needsSpace(mounted.storage);
  return [...needsVolume(mounted, call.vmid), ...(call.creates ? needsSpace(mounted.storage) : [])];
}
