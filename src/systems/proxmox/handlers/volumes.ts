// Parses drives, mount points and volume ids.

import { parseName, parseProperties, throwMalformed } from './values.js';

/** What a volume id refers to. `owner` is a guest's id. */
export type Volume =
  /** A file or device of the host. */
  | { readonly kind: 'path'; readonly storage?: never; readonly owner?: never }
  /** `new` is `STORAGE:SIZE`. `shared` is an ISO image, a template or a file to import. */
  | { readonly kind: 'new' | 'shared' | 'other'; readonly storage: string; readonly owner?: never }
  | { readonly kind: 'disk' | 'backup'; readonly storage: string; readonly owner: string };

interface Drive {
  /** Undefined for an empty drive, and for the host's own CD-ROM drive. */
  readonly volume: Volume | undefined;
  readonly isHostCdrom: boolean;
  readonly isCdrom: boolean;
  readonly isCloudInit: boolean;
  readonly importFrom: Volume | undefined;
}

/** The option families that hold a VM's disks. */
export const DRIVES = ['ideN', 'sataN', 'scsiN', 'virtioN', 'efidiskN', 'tpmstateN'];
/** The option families that hold a container's disks. */
export const MOUNT_POINTS = ['rootfs', 'mpN'];

const SIZE = /^\d+(?:\.\d+)?$/;
const ID = String.raw`([1-9]\d{0,8})`;
/** A linked clone's name starts with its base image. If a folder is named after a guest, that guest is the owner. */
const DISK = new RegExp(`^(?:(?:\\d+/)?base(?:vol)?-[^/]+/)?(?:${ID}/)?(?:vm|base|subvol|basevol)-${ID}-[^/]+$`);
/** The second form is that of a backup server. */
const BACKUP = new RegExp(`^backup/(?:vzdump-[a-z]+-${ID}-[^/]+|(?:vm|ct)/${ID}/[^/]+)$`);
const CLOUD_INIT = /^[^/:]+:(?:(?:\d+\/)?vm-\d+-)?cloudinit(?:\.\w+)?$/;

/** Parses a volume id. A bare size is a new volume on `defaultStorage`. */
export function parseVolume(id: string, defaultStorage?: string): Volume {
  if (SIZE.test(id)) return { kind: 'new', storage: defaultStorage ?? throwMalformed('STORAGE:SIZE', id) };
  if (id === '') throwMalformed('a volume', id);
  const [, written, name = ''] = /^([^/:]+):(.+)$/s.exec(id) ?? [];
  if (written === undefined) return { kind: 'path' };
  const storage = parseName(written);
  if (name.split('/').includes('..')) throwMalformed("a volume's name", name);
  if (SIZE.test(name)) return { kind: 'new', storage };
  if (/^(?:iso|vztmpl|import)\//.test(name)) return { kind: 'shared', storage };
  const [backup, disk] = [BACKUP.exec(name), DISK.exec(name)];
  const owner = (backup ?? disk)?.slice(1).find((each) => each !== undefined);
  return owner === undefined ? { kind: 'other', storage } : { kind: backup ? 'backup' : 'disk', storage, owner };
}

/** Parses the value of a drive or a mount point. */
export function parseDrive(value: string, defaultStorage?: string): Drive {
  const properties = parseProperties(value, 'file');
  const [file = '', source] = [properties.get('file'), properties.get('import-from')];
  return {
    volume: file === 'none' || file === 'cdrom' ? undefined : parseVolume(file, defaultStorage),
    isHostCdrom: file === 'cdrom',
    isCdrom: properties.get('media') === 'cdrom',
    isCloudInit: CLOUD_INIT.test(file),
    importFrom: source === undefined ? undefined : parseVolume(source),
  };
}

/** The volume that holds a drive's or a mount point's data. A CD-ROM drive has none. */
export function parseDisk(value: string, defaultStorage?: string): Volume | undefined {
  const { volume, isCdrom } = parseDrive(value, defaultStorage);
  return isCdrom ? undefined : volume;
}
