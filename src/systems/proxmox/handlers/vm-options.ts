import { nearMiss } from '../../../base/near-miss.js';
import type { Call } from './call.js';
import {
  type Check,
  needs,
  needsBridge,
  needsMapping,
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
import { parseName, parseProperties, throwMalformed } from './values.js';
import { DRIVES, parseDrive, type Volume } from './volumes.js';

/** What it takes to use a device, beside the right to change the guest. Cloning a device takes only this. */
export const DEVICE_CHECKS: Readonly<Record<string, (value: string, call: Call) => readonly Check[]>> = {
  netN: needsBridge,
  usbN: (value) => passthroughChecks('usb', value),
  hostpciN: (value) => passthroughChecks('pci', value),
  rngN: (value) =>
    parseProperties(value, 'source').get('source') === '/dev/hwrng' ? needs('/mapping/hwrng', 'Mapping.Use') : [],
  virtiofsN: (value) => needsMapping('dir', parseProperties(value, 'dirid').get('dirid') ?? ''),
};

const hardwareChecks = (value: string, call: Call): Check[] =>
  value === '' ? [] : needsOnGuest(call, 'VM.Config.HWType');

const cpuRule: OptionRule = (edit, call) => {
  const [model, present] = [customCpuModel(edit.value), currentValue(edit, call)];
  if (model === undefined) return [];
  if (present === undefined) return unknownGuest(call);
  if (model === customCpuModel(present)) return [];
  return call.isPve8 ? needs('/nodes', 'Sys.Audit') : needsMapping('cpu', model);
};

/** With `force`, a drive that is deleted loses its volume too. */
const forceDeleteRule: OptionRule = (edit, call) => {
  if (edit.value !== undefined || !call.flag('force')) return [];
  const present = currentValue(edit, call);
  const disk = present ? parseDrive(present).volume : undefined;
  return [...needsOnGuest(call, 'VM.Config.Disk'), ...(disk?.owner === call.vmid ? needsSpace(disk.storage) : [])];
};

const unusedDiskRule: OptionRule = (edit, call) => {
  if (edit.value !== undefined) return [...driveTypeChecks(edit.value, call), ...driveVolumeChecks(edit.value, call)];
  const present = currentValue(edit, call);
  const disk = present ? parseDrive(present).volume : undefined;
  const freeing = !present
    ? unknownGuest(call, edit.option)
    : disk?.owner === call.vmid
      ? needsSpace(disk.storage)
      : [];
  return [...needsOnGuest(call, 'VM.Config.Disk'), ...freeing];
};

/** The privileges that each option of a VM takes. An option that is not listed is for root alone. */
export const VM_OPTIONS: OptionTable = {
  rows: [
    ['cores cpu cpulimit cpuunits numa numaN smp sockets vcpus', requires('VM.Config.CPU')],
    ['memory balloon shares allow-ksm', requires('VM.Config.Memory')],
    ['acpi audioN hotplug kvm machine rngN scsihw smbios1 tablet vga watchdog', requires('VM.Config.HWType')],
    [
      'agent autostart bios description keyboard localtime migrate_downtime migrate_speed',
      requires('VM.Config.Options'),
    ],
    ['name onboot ostype protection reboot startdate startup tdf template', requires('VM.Config.Options')],
    ['boot bootdisk vmstatestorage', requires('VM.Config.Disk')],
    ['netN', requires('VM.Config.Network')],
    [
      'cicustom cipassword citype ciupgrade ciuser ipconfigN nameserver searchdomain sshkeys',
      requires('VM.Config.Cloudinit', 'VM.Config.Network'),
    ],
    ['freeze', requires('VM.PowerMgmt')],
    ['startup', () => needs('/', 'Sys.Modify')],
    ['vmstatestorage', forNewValue((storage) => needsSpace(parseName(storage)))],
    ['cpu', cpuRule],
    ['tags', (edit, call) => (call.creates && call.isPve8 ? [] : tagsRule(edit, call))],
    [
      'serialN',
      forBothValues((value, call) =>
        value === 'socket' ? hardwareChecks(value, call) : needsRoot(WORKAROUNDS.serial),
      ),
    ],
    ['usbN hostpciN', forBothValues(hardwareChecks)],
    ['virtiofsN', forBothValues((_, call) => needsOnGuest(call, 'VM.Config.Disk'))],
    ...Object.entries(DEVICE_CHECKS).map(([family, rule]) => [family, forBothValues(rule)] as const),
    [DRIVES.join(' '), forBothValues(driveTypeChecks)],
    [DRIVES.join(' '), forNewValue(driveVolumeChecks)],
    [DRIVES.join(' '), forceDeleteRule],
    ['unusedN', unusedDiskRule],
  ],
  otherwise: ({ option }) => {
    const known = VM_OPTIONS.rows.flatMap(([options]) => options.split(' '));
    const meant = nearMiss(option, known);
    return needsRoot(meant && `If that is a slip for ${meant}, Proxmox refuses it to everyone.`);
  },
};

/** The name of the custom CPU model in a `cpu` option, if it has one. */
export function customCpuModel(value = ''): string | undefined {
  return /^custom-(.*)/s.exec(parseProperties(value, 'cputype').get('cputype') ?? '')?.[1];
}

function passthroughChecks(kind: 'usb' | 'pci', value: string): Check[] {
  const properties = parseProperties(value, 'host');
  const [host, name] = [properties.get('host'), properties.get('mapping')];
  if (host === undefined && name === undefined) throwMalformed('a host device or a mapping', value);
  return [
    ...(host === undefined || (kind === 'usb' && host.toLowerCase() === 'spice') ? [] : needsRoot(WORKAROUNDS.device)),
    ...(properties.has('romfile') ? needsRoot() : []),
    ...(name === undefined ? [] : needsMapping(kind, name)),
  ];
}

function driveTypeChecks(value: string, call: Call): Check[] {
  if (call.creates) return [];
  const { isCloudInit, isCdrom } = parseDrive(value);
  if (isCloudInit) return [...needsOnGuest(call, 'VM.Config.Cloudinit'), ...needsOnGuest(call, 'VM.Config.CDROM')];
  return needsOnGuest(call, isCdrom ? 'VM.Config.CDROM' : 'VM.Config.Disk');
}

function driveVolumeChecks(value: string, call: Call): Check[] {
  const { volume: held, isHostCdrom, isCloudInit, importFrom } = parseDrive(value, call.name('storage'));
  const source = !importFrom
    ? []
    : importFrom.kind === 'disk'
      ? needs(`/vms/${importFrom.owner}`, 'VM.Clone')
      : [...needsVolume(importFrom, call.vmid), ...ovaChecks(value, importFrom, call)];
  if (isHostCdrom) return [...needs('/', 'Sys.Console'), ...source];
  if (!held || (isCloudInit && held.owner === undefined)) return source;
  return [...(held.kind === 'new' ? needsSpace(held.storage) : needsVolume(held, call.vmid)), ...source];
}

/** A disk inside an OVA is first unpacked onto a storage. */
function ovaChecks(drive: string, source: Volume, call: Call): Check[] {
  const isInOva = /:import\/[^/]+\.ova\//.test(parseProperties(drive, 'file').get('import-from') ?? '');
  return isInOva ? needsSpace(call.name('import-working-storage') ?? source.storage) : [];
}
