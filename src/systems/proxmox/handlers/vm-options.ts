// What each option of a VM takes.

import { nearMiss } from '../../../base/near-miss.js';
import { type Ask, guest, INSTEAD, mapping, net, on, root, space, unknownGuest, volume } from './asks.js';
import type { Call } from './call.js';
import { bothValues, newValue, type OptionRule, type OptionTable, presentValue, tagging, takes } from './options.js';
import { nameOf, propertiesOf, refuse } from './values.js';
import { DRIVES, driveOf, type Volume } from './volumes.js';

/** What it takes to have a device, beside the right to change the guest. A clone takes just this. */
export const DEVICES: Readonly<Record<string, (value: string, call: Call) => readonly Ask[]>> = {
  netN: net,
  usbN: (value) => passedThrough('usb', value),
  hostpciN: (value) => passedThrough('pci', value),
  rngN: (value) =>
    propertiesOf(value, 'source').get('source') === '/dev/hwrng' ? on('/mapping/hwrng', 'Mapping.Use') : [],
  virtiofsN: (value) => mapping('dir', propertiesOf(value, 'dirid').get('dirid') ?? ''),
};

const hardware = (value: string, call: Call): Ask[] => (value === '' ? [] : guest(call, 'VM.Config.HWType'));

const cpu: OptionRule = (edit, call) => {
  const [model, present] = [customCpuOf(edit.value), presentValue(edit, call)];
  if (model === undefined) return [];
  if (present === undefined) return unknownGuest(call);
  if (model === customCpuOf(present)) return [];
  return call.isPve8 ? on('/nodes', 'Sys.Audit') : mapping('cpu', model);
};

/** With `force`, a drive that is deleted loses its volume too. */
const destroying: OptionRule = (edit, call) => {
  if (edit.value !== undefined || !call.flag('force')) return [];
  const present = presentValue(edit, call);
  const disk = present ? driveOf(present).volume : undefined;
  return [...guest(call, 'VM.Config.Disk'), ...(disk?.owner === call.vmid ? space(disk.storage) : [])];
};

const unused: OptionRule = (edit, call) => {
  if (edit.value !== undefined) return [...driveKind(edit.value, call), ...driveContents(edit.value, call)];
  const present = presentValue(edit, call);
  const disk = present ? driveOf(present).volume : undefined;
  const freeing = !present ? unknownGuest(call, edit.option) : disk?.owner === call.vmid ? space(disk.storage) : [];
  return [...guest(call, 'VM.Config.Disk'), ...freeing];
};

export const VM_OPTIONS: OptionTable = {
  rows: [
    ['cores cpu cpulimit cpuunits numa numaN smp sockets vcpus', takes('VM.Config.CPU')],
    ['memory balloon shares allow-ksm', takes('VM.Config.Memory')],
    ['acpi audioN hotplug kvm machine rngN scsihw smbios1 tablet vga watchdog', takes('VM.Config.HWType')],
    ['agent autostart bios description keyboard localtime migrate_downtime migrate_speed', takes('VM.Config.Options')],
    ['name onboot ostype protection reboot startdate startup tdf template', takes('VM.Config.Options')],
    ['boot bootdisk vmstatestorage', takes('VM.Config.Disk')],
    ['netN', takes('VM.Config.Network')],
    [
      'cicustom cipassword citype ciupgrade ciuser ipconfigN nameserver searchdomain sshkeys',
      takes('VM.Config.Cloudinit', 'VM.Config.Network'),
    ],
    ['freeze', takes('VM.PowerMgmt')],
    ['startup', () => on('/', 'Sys.Modify')],
    ['vmstatestorage', newValue((storage) => space(nameOf(storage)))],
    ['cpu', cpu],
    ['tags', (edit, call) => (call.creates && call.isPve8 ? [] : tagging(edit, call))],
    ['serialN', bothValues((value, call) => (value === 'socket' ? hardware(value, call) : root(INSTEAD.serial)))],
    ['usbN hostpciN', bothValues(hardware)],
    ['virtiofsN', bothValues((_, call) => guest(call, 'VM.Config.Disk'))],
    ...Object.entries(DEVICES).map(([family, rule]) => [family, bothValues(rule)] as const),
    [DRIVES.join(' '), bothValues(driveKind)],
    [DRIVES.join(' '), newValue(driveContents)],
    [DRIVES.join(' '), destroying],
    ['unusedN', unused],
  ],
  otherwise: ({ option }) => {
    const meant = nearMiss(
      option,
      VM_OPTIONS.rows.flatMap(([options]) => options.split(' ')),
    );
    return root(meant && `If that is a slip for ${meant}, Proxmox refuses it to everyone.`);
  },
};

export function customCpuOf(value = ''): string | undefined {
  return /^custom-(.*)/s.exec(propertiesOf(value, 'cputype').get('cputype') ?? '')?.[1];
}

function passedThrough(kind: 'usb' | 'pci', value: string): Ask[] {
  const properties = propertiesOf(value, 'host');
  const [host, name] = [properties.get('host'), properties.get('mapping')];
  if (host === undefined && name === undefined) refuse('a host device or a mapping', value);
  return [
    ...(host === undefined || (kind === 'usb' && host.toLowerCase() === 'spice') ? [] : root(INSTEAD.device)),
    ...(properties.has('romfile') ? root() : []),
    ...(name === undefined ? [] : mapping(kind, name)),
  ];
}

function driveKind(value: string, call: Call): Ask[] {
  if (call.creates) return [];
  const { isCloudInit, isCdrom } = driveOf(value);
  if (isCloudInit) return [...guest(call, 'VM.Config.Cloudinit'), ...guest(call, 'VM.Config.CDROM')];
  return guest(call, isCdrom ? 'VM.Config.CDROM' : 'VM.Config.Disk');
}

function driveContents(value: string, call: Call): Ask[] {
  const { volume: held, isHostCdrom, isCloudInit, importFrom } = driveOf(value, call.name('storage'));
  const source = !importFrom
    ? []
    : importFrom.kind === 'disk'
      ? on(`/vms/${importFrom.owner}`, 'VM.Clone')
      : [...volume(importFrom, call.vmid), ...unpacking(value, importFrom, call)];
  if (isHostCdrom) return [...on('/', 'Sys.Console'), ...source];
  if (!held || (isCloudInit && held.owner === undefined)) return source;
  return [...(held.kind === 'new' ? space(held.storage) : volume(held, call.vmid)), ...source];
}

/** A disk inside an OVA is first unpacked onto a storage. */
function unpacking(drive: string, source: Volume, call: Call): Ask[] {
  const isInOva = /:import\/[^/]+\.ova\//.test(propertiesOf(drive, 'file').get('import-from') ?? '');
  return isInOva ? space(call.name('import-working-storage') ?? source.storage) : [];
}
