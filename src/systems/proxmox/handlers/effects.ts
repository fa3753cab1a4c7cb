// What a call does to the guests, as far as the rules can tell the difference. Where that is unsure, the guest is forgotten.

import { ABSENT, poolPath } from '../../../core/index.js';
import type { Effect, Guest, GuestOptions } from '../../../system-api/handlers.js';
import { type Call, own } from './call.js';
import { CONFIGURING, holdsDisk } from './changing.js';
import { isPrivileged } from './container-options.js';
import { familyOf, formatOf } from './facts.js';
import { restores, sourceOf } from './making.js';
import { type Edit, editsOf } from './options.js';
import { CONTAINER, VM } from './rule.js';
import { guestIdOf, nameOf } from './values.js';
import { diskOf } from './volumes.js';

type Options = Record<string, string>;

const configured = (call: Call): Effect => edited(call, editsOf(call, CONFIGURING));

export const EFFECTS: Readonly<Record<string, (call: Call) => Effect>> = {
  'POST /nodes/{node}/qemu': created,
  'POST /nodes/{node}/lxc': created,
  [`POST ${VM}/config`]: configured,
  [`PUT ${VM}/unlink`]: (call) => edited(call, editsOf(call, Object.keys(call.question.params), 'idlist')),
  [`POST ${VM}/move_disk`]: (call) => moved(call, 'disk'),
  [`POST ${CONTAINER}/move_volume`]: (call) => moved(call, 'volume'),
  'POST /pools': (call) => ({ made: pathsOf(call.poolIn('poolid'))[0] }),
  'DELETE /pools': dissolved,
  'DELETE /pools/{poolid}': dissolved,
  'PUT /pools': pooled,
  'PUT /pools/{poolid}': pooled,
  ...Object.fromEntries([VM, CONTAINER].flatMap((path) => Object.entries(effectsOn(path)))),
};

function effectsOn(path: string): Record<string, (call: Call) => Effect> {
  return {
    [`PUT ${path}/config`]: configured,
    [`POST ${path}/clone`]: cloned,
    [`POST ${path}/migrate`]: (call) => (call.has('targetstorage') || call.has('target-storage') ? now(call) : {}),
    [`POST ${path}/snapshot`]: (call) => {
      const [{ guest }, name] = [call, call.name('snapname')];
      return guest && name ? now(call, { ...guest, snapshots: { ...guest.snapshots, [name]: guest.options } }) : {};
    },
    [`POST ${path}/snapshot/{snapname}/rollback`]: (call) => {
      const [{ guest }, options] = [call, sourceOf(call)];
      return now(call, guest && options && { ...guest, options });
    },
    [`DELETE ${path}`]: (call) => {
      const destroyed = `/vms/${call.vmid}`;
      return { ...now(call), memberships: { [destroyed]: [] }, destroyed };
    },
  };
}

function now(call: Call, guest?: Guest): Effect {
  return { guests: { [call.vmid]: guest } };
}

function making(id: string, call: Call): Effect {
  if (id === ABSENT) return {};
  return { made: `/vms/${id}`, memberships: { [`/vms/${id}`]: pathsOf(call.pool) } };
}

function pathsOf(pool: string | undefined): string[] {
  return pool === undefined ? [] : [poolPath(pool)];
}

function dissolved(call: Call): Effect {
  return { destroyed: pathsOf(call.poolIn('poolid'))[0] };
}

/** A guest is in one pool at most, and a storage in any number. */
function pooled(call: Call): Effect {
  const named = pathsOf(call.poolIn('poolid'));
  const after = (path: string, mayStay: boolean): [string, string[]] => {
    const others = call.question.pools.of(path).filter((pool) => !named.includes(pool));
    return [path, call.flag('delete') ? others : [...(mayStay ? others : []), ...named]];
  };
  const guests = call.list('vms', (id) => after(`/vms/${guestIdOf(id)}`, false));
  const storages = call.list('storage', (name) => after(`/storage/${nameOf(name)}`, true));
  return { memberships: Object.fromEntries([...guests, ...storages]) };
}

function created(call: Call): Effect {
  if (restores(call)) return call.flag('force') ? now(call) : { ...now(call), ...making(call.vmid, call) };
  const rootfs = diskOn(call.name('storage') ?? 'local', call.vmid);
  const start: Options = call.type === 'lxc' ? { rootfs, unprivileged: isPrivileged(call) ? '0' : '1' } : {};
  const edits = editsOf(call, ['unprivileged']);
  return {
    ...now(call, { type: call.type, options: withEdits(start, edits, call, false) }),
    ...making(call.vmid, call),
  };
}

function cloned(call: Call): Effect {
  const [id, source] = [call.read('newid', guestIdOf), sourceOf(call)];
  if (id === undefined) return {};
  const copies = Object.entries(source ?? {})
    .filter(([option]) => familyOf(option) !== 'unusedN')
    .map(([option, value]) => {
      const storage = holdsDisk(option) ? diskOf(value)?.storage : undefined;
      return [option, storage === undefined ? value : diskOn(call.name('storage') ?? storage, id)];
    });
  return {
    guests: { [id]: source && { type: call.type, options: Object.fromEntries(copies) } },
    ...making(id, call),
  };
}

function edited(call: Call, edits: readonly Edit[]): Effect {
  const guest = call.has('revert') ? undefined : call.guest;
  return now(call, guest && { ...guest, options: withEdits(guest.options, edits, call, !call.flag('force')) });
}

function moved(call: Call, parameter: string): Effect {
  const [option, storage, target] = [call.name(parameter), call.name('storage'), call.read('target-vmid', guestIdOf)];
  if (target !== undefined) return { guests: { [call.vmid]: undefined, [target]: undefined } };
  const { guest } = call;
  if (!guest || option === undefined || storage === undefined) return now(call);
  const edit = { option, value: `${storage}:1` };
  return now(call, { ...guest, options: withEdits(guest.options, [edit], call, !call.flag('delete')) });
}

/** With `keepsDisks`, a disk of the guest's own that is detached becomes an unused one. */
function withEdits(before: GuestOptions, edits: readonly Edit[], call: Call, keepsDisks: boolean): Options {
  const options: Options = { ...before };
  for (const { option, value } of edits.filter((edit) => formatOf(call.type, edit.option))) {
    const [old, fresh] = [own(options, option), value].map((each) =>
      each && holdsDisk(option) ? diskOf(each, call.name('storage')) : undefined,
    );
    const isReplaced = fresh?.kind !== 'disk' || fresh.storage !== old?.storage;
    if (keepsDisks && isReplaced && old?.owner === call.vmid)
      options[freeSlot(options)] = diskOn(old.storage, old.owner);
    if (value === undefined) delete options[option];
    else options[option] = fresh?.kind === 'new' ? diskOn(fresh.storage, call.vmid) : value;
  }
  return options;
}

function freeSlot(options: Options): string {
  let slot = 0;
  while (`unused${slot}` in options) slot++;
  return `unused${slot}`;
}

/** Of a disk's name, the rules read only its storage and its owner. */
function diskOn(storage: string, owner: string): string {
  return `${storage}:vm-${owner}-disk`;
}
