// How a call changes guests and pools, as far as the rules depend on it. Where that is unsure, the guest becomes
// unknown.

import { ABSENT, poolPath } from '../../../core/index.js';
import type { Effect, Guest, GuestOptions } from '../../../system-api/handlers.js';
import { type Call, getOwn } from './call.js';
import { isPrivileged } from './container-options.js';
import { CONFIG_PARAMETERS, holdsDisk } from './guest-changes.js';
import { isRestore, sourceOptions } from './guest-creation.js';
import { type OptionEdit, readEdits } from './options.js';
import { optionFamily, valueFormat } from './relevant-options.js';
import { CONTAINER, VM } from './rule.js';
import { parseGuestId, parseName } from './values.js';
import { parseDisk } from './volumes.js';

type Options = Record<string, string>;

const afterConfig = (call: Call): Effect => afterEdits(call, readEdits(call, CONFIG_PARAMETERS));

/** By endpoint. */
export const EFFECTS: Readonly<Record<string, (call: Call) => Effect>> = {
  'POST /nodes/{node}/qemu': afterCreate,
  'POST /nodes/{node}/lxc': afterCreate,
  [`POST ${VM}/config`]: afterConfig,
  [`PUT ${VM}/unlink`]: (call) => afterEdits(call, readEdits(call, Object.keys(call.question.params), 'idlist')),
  [`POST ${VM}/move_disk`]: (call) => afterDiskMove(call, 'disk'),
  [`POST ${CONTAINER}/move_volume`]: (call) => afterDiskMove(call, 'volume'),
  'POST /pools': (call) => ({ made: poolPaths(call.poolId('poolid'))[0] }),
  'DELETE /pools': afterPoolDelete,
  'DELETE /pools/{poolid}': afterPoolDelete,
  'PUT /pools': afterPoolUpdate,
  'PUT /pools/{poolid}': afterPoolUpdate,
  ...Object.fromEntries([VM, CONTAINER].flatMap((path) => Object.entries(guestEffects(path)))),
};

function guestEffects(path: string): Record<string, (call: Call) => Effect> {
  return {
    [`PUT ${path}/config`]: afterConfig,
    [`POST ${path}/clone`]: afterClone,
    [`POST ${path}/migrate`]: (call) => (call.has('targetstorage') || call.has('target-storage') ? setGuest(call) : {}),
    [`POST ${path}/snapshot`]: (call) => {
      const [{ guest }, name] = [call, call.name('snapname')];
      return guest && name
        ? setGuest(call, { ...guest, snapshots: { ...guest.snapshots, [name]: guest.options } })
        : {};
    },
    [`POST ${path}/snapshot/{snapname}/rollback`]: (call) => {
      const [{ guest }, options] = [call, sourceOptions(call)];
      return setGuest(call, guest && options && { ...guest, options });
    },
    [`DELETE ${path}`]: (call) => {
      const destroyed = `/vms/${call.vmid}`;
      return { ...setGuest(call), memberships: { [destroyed]: [] }, destroyed };
    },
  };
}

/** Replaces the call's guest. Without `guest`, it becomes unknown. */
function setGuest(call: Call, guest?: Guest): Effect {
  return { guests: { [call.vmid]: guest } };
}

function newGuest(id: string, call: Call): Effect {
  if (id === ABSENT) return {};
  return { made: `/vms/${id}`, memberships: { [`/vms/${id}`]: poolPaths(call.pool) } };
}

function poolPaths(pool: string | undefined): string[] {
  return pool === undefined ? [] : [poolPath(pool)];
}

function afterPoolDelete(call: Call): Effect {
  return { destroyed: poolPaths(call.poolId('poolid'))[0] };
}

/** A guest is in one pool at most, and a storage in any number. */
function afterPoolUpdate(call: Call): Effect {
  const named = poolPaths(call.poolId('poolid'));
  const after = (path: string, mayStay: boolean): [string, string[]] => {
    const others = call.question.pools.of(path).filter((pool) => !named.includes(pool));
    return [path, call.flag('delete') ? others : [...(mayStay ? others : []), ...named]];
  };
  const guests = call.list('vms', (id) => after(`/vms/${parseGuestId(id)}`, false));
  const storages = call.list('storage', (name) => after(`/storage/${parseName(name)}`, true));
  return { memberships: Object.fromEntries([...guests, ...storages]) };
}

function afterCreate(call: Call): Effect {
  if (isRestore(call)) return call.flag('force') ? setGuest(call) : { ...setGuest(call), ...newGuest(call.vmid, call) };
  const rootfs = diskId(call.name('storage') ?? 'local', call.vmid);
  const start: Options = call.type === 'lxc' ? { rootfs, unprivileged: isPrivileged(call) ? '0' : '1' } : {};
  const edits = readEdits(call, ['unprivileged']);
  return {
    ...setGuest(call, { type: call.type, options: withEdits(start, edits, call, false) }),
    ...newGuest(call.vmid, call),
  };
}

function afterClone(call: Call): Effect {
  const [id, source] = [call.read('newid', parseGuestId), sourceOptions(call)];
  if (id === undefined) return {};
  const copies = Object.entries(source ?? {})
    .filter(([option]) => optionFamily(option) !== 'unusedN')
    .map(([option, value]) => {
      const storage = holdsDisk(option) ? parseDisk(value)?.storage : undefined;
      return [option, storage === undefined ? value : diskId(call.name('storage') ?? storage, id)];
    });
  return {
    guests: { [id]: source && { type: call.type, options: Object.fromEntries(copies) } },
    ...newGuest(id, call),
  };
}

function afterEdits(call: Call, edits: readonly OptionEdit[]): Effect {
  const guest = call.has('revert') ? undefined : call.guest;
  return setGuest(call, guest && { ...guest, options: withEdits(guest.options, edits, call, !call.flag('force')) });
}

function afterDiskMove(call: Call, parameter: string): Effect {
  const [option, storage, target] = [
    call.name(parameter),
    call.name('storage'),
    call.read('target-vmid', parseGuestId),
  ];
  if (target !== undefined) return { guests: { [call.vmid]: undefined, [target]: undefined } };
  const { guest } = call;
  if (!guest || option === undefined || storage === undefined) return setGuest(call);
  const edit = { option, value: `${storage}:1` };
  return setGuest(call, { ...guest, options: withEdits(guest.options, [edit], call, !call.flag('delete')) });
}

/** `before` with `edits` applied. With `keepsDisks`, a detached disk that the guest owns becomes an unused disk. */
function withEdits(before: GuestOptions, edits: readonly OptionEdit[], call: Call, keepsDisks: boolean): Options {
  const options: Options = { ...before };
  for (const { option, value } of edits.filter((edit) => valueFormat(call.type, edit.option))) {
    const [old, fresh] = [getOwn(options, option), value].map((each) =>
      each && holdsDisk(option) ? parseDisk(each, call.name('storage')) : undefined,
    );
    const isReplaced = fresh?.kind !== 'disk' || fresh.storage !== old?.storage;
    if (keepsDisks && isReplaced && old?.owner === call.vmid)
      options[freeSlot(options)] = diskId(old.storage, old.owner);
    if (value === undefined) delete options[option];
    else options[option] = fresh?.kind === 'new' ? diskId(fresh.storage, call.vmid) : value;
  }
  return options;
}

function freeSlot(options: Options): string {
  let slot = 0;
  while (`unused${slot}` in options) slot++;
  return `unused${slot}`;
}

/** A made-up volume id. The rules read only its storage and its owner. */
function diskId(storage: string, owner: string): string {
  return `${storage}:vm-${owner}-disk`;
}
