// The known parameter names of the endpoints that take a secret, beside those in the built-in specs.

import { getOwn, guestType } from './call.js';
import { CONTAINER_OPTIONS } from './container-options.js';
import { optionFamily } from './relevant-options.js';
import { rootOnlyParameters } from './root-only.js';
import { VM } from './rule.js';
import { RULES } from './rules.js';
import { VM_OPTIONS } from './vm-options.js';

const STORAGE = `authsupported base blocksize bwlimit comstar_hg comstar_tg content content-dirs create-base-path
  create-subdirs data-pool datastore delete digest disable domain encryption-key export fingerprint format fs-name fuse
  is_mountpoint iscsiprovider keyring krbd lio_tpg master-pubkey max-protected-backups mkdir monhost mountpoint namespace
  nocow nodes nowritecache options password path pool port portal preallocation prune-backups saferemove
  saferemove-stepsize saferemove_throughput server share shared skip-cert-verification smbversion
  snapshot-as-volume-chain sparse storage subdir tagged_only target thinpool type username vgname zfs-base-path`;

const BY_ENDPOINT: Readonly<Record<string, string>> = {
  'POST /access/ticket': 'new-format otp path privs tfa-challenge',
  'POST /cluster/acme/account': 'contact directory eab-hmac-key eab-kid name tos_url',
  'POST /nodes/{node}/certificates/custom': 'certificates force key restart',
  [`POST ${VM}/agent/set-user-password`]: 'crypted password username',
  'POST /storage': STORAGE,
  'PUT /storage/{storage}': STORAGE,
};

/** All of a guest's options: those that its table names, and the others. */
const OPTIONS = {
  qemu: `${VM_OPTIONS.rows.map(([names]) => names).join(' ')} affinity amd-sev arch args cdrom hookscript hugepages
    intel-tdx ivshmem keephugepages lock parallelN spice_enhancements vmgenid`,
  lxc: `${CONTAINER_OPTIONS.rows.map(([names]) => names).join(' ')} arch cmode console debug description entrypoint env
    lock onboot ostype protection startup template timezone tty unprivileged unusedN`,
};

/** Whether `name` is a known parameter of `endpoint`. */
export function hasParameter(endpoint: string, name: string): boolean {
  const [rule, type] = [getOwn(RULES, endpoint), guestType(endpoint)];
  const isIn = (names = '', word = name): boolean => names.split(/\s+/).includes(word);
  if (rootOnlyParameters(endpoint).includes(name) || isIn(rule?.reads) || isIn(getOwn(BY_ENDPOINT, endpoint)))
    return true;
  return !!type && !!rule?.nonOptions && (rule.nonOptions.includes(name) || isIn(OPTIONS[type], optionFamily(name)));
}
