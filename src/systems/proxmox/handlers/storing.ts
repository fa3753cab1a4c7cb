// The calls about volumes and backups.

import { ABSENT, can, poolPath } from '../../../core/index.js';
import type { ListRule } from '../../../system-api/handlers.js';
import { type Ask, asked, existing, on, space, volume, volumeCheck } from './asks.js';
import type { Call } from './call.js';
import type { Rules } from './rule.js';
import { flagOf, guestIdOf, nameOf, propertiesOf, refuse } from './values.js';
import { type Volume, volumeOf } from './volumes.js';

const STORAGE = '/nodes/{node}/storage/{storage}';

/** What a storage lists, by the values of `content` that ask for it. */
const CONTENTS = [
  { types: ['iso', 'vztmpl', 'import'], items: 'ISO images, templates and imports', kind: 'shared' },
  { types: ['images', 'rootdir'], items: "guests' disks", kind: 'disk' },
  { types: ['backup'], items: 'backups', kind: 'backup' },
  { types: ['snippets'], items: 'snippets', kind: 'other' },
] as const;

export const STORING: Rules = {
  [`GET ${STORAGE}/content`]: { reads: 'content vmid', asks: (call) => [{ filters: contentFilters(call) }] },
  [`GET ${STORAGE}/content/{volume}`]: { reads: '', asks: (call) => asked('the volume', () => volume(volumeIn(call))) },
  [`DELETE ${STORAGE}/content/{volume}`]: {
    reads: '',
    asks: (call) => {
      const { kind, owner } = volumeIn(call);
      return asked('the volume', () => removing(call, kind === 'backup' ? owner : undefined));
    },
  },
  [`DELETE ${STORAGE}/prunebackups`]: {
    reads: 'vmid',
    asks: (call) => asked('the backups', () => removing(call, call.read('vmid', guestIdOf))),
  },
  'GET /nodes/{node}/vzdump/extractconfig': {
    reads: 'volume',
    asks: (call) =>
      asked('volume', () => {
        const backup = call.read('volume', volumeOf) ?? refuse('a backup', '');
        return [...volume(backup), ...(backup.kind === 'backup' ? on(`/vms/${backup.owner}`, 'VM.Backup') : [])];
      }),
  },
  'POST /nodes/{node}/vzdump': {
    reads: 'vmid storage fleecing stop all pool protected',
    asks: (call) => {
      const [ids, storage] = [call.list('vmid', guestIdOf), call.name('storage') ?? 'local'];
      const isOpenEnded = ids.length === 0 || call.flag('all') || call.has('pool');
      return [
        ...asked('vmid', () => ids.flatMap((id) => on(`/vms/${id}`, 'VM.Backup'))),
        ...(isOpenEnded ? [{ unknown: "Each guest takes VM.Backup. Naming them in 'vmid' would settle it." }] : []),
        ...asked('storage', () => space(storage)),
        ...given(call, ['prune-backups', 'maxfiles'], on(`/storage/${storage}`, 'Datastore.Allocate')),
        ...asked('protected', () => protecting(call, storage)),
        ...asked('stop', () => (call.flag('stop') ? on(`/nodes/${call.name('node')}`, 'Sys.Modify') : [])),
        ...tuning(call),
      ];
    },
  },
  'POST /cluster/backup': {
    reads: 'storage pool fleecing',
    asks: (call) => scheduling(call, call.name('storage') ?? 'local'),
  },
  'PUT /cluster/backup/{id}': {
    reads: 'storage pool fleecing',
    asks: (call) => [
      ...scheduling(call, call.name('storage')),
      { unknown: "It takes Datastore.Allocate on the job's present storage, and root@pam if the job has a dumpdir." },
    ],
  },
};

/** Whoever has Datastore.Allocate may protect any number of backups. An older recording has no value for the flag. */
function protecting(call: Call, storage: string): Ask[] {
  if (!call.has('protected') || call.read('protected', flagOf) === false) return [];
  const [{ view, subject }, path] = [call.question, `/storage/${storage}`];
  if (can(view, subject, path, 'Datastore.Allocate')) return on(path, 'Datastore.Allocate');
  return [
    {
      unknown: `A guest's sixth protected backup takes Datastore.Allocate on ${path}, and how many it has is not known.`,
    },
  ];
}

/** To write a backup job that has this `storage`. */
function scheduling(call: Call, storage: string | undefined): Ask[] {
  return [
    ...asked('storage', () => (storage === undefined ? [] : on(`/storage/${storage}`, 'Datastore.Allocate'))),
    ...asked('pool', () => (call.pool === undefined ? [] : on(poolPath(call.pool), 'VM.Backup'))),
    ...existing(call, call.pool),
    ...tuning(call),
  ];
}

function contentFilters(call: Call): ListRule[] {
  const wanted = call.list('content', nameOf);
  const storage = `/storage/${call.name('storage')}`;
  const named = CONTENTS.filter(({ types }) => types.some((type) => wanted.includes(type)));
  // Whoever passes the declared check sees all of these.
  if (named.length === 1 && named[0]?.kind === 'shared') return [];
  return (named.length > 0 ? named : CONTENTS).map(({ items, kind }) => {
    const check = volumeCheck(kind, storage, '/vms/{vmid}');
    return { items, check, ...(kind !== 'shared' && { mildest: check[0] === 'or' ? check[1] : check }) };
  });
}

/** The path may leave out the storage, but may not name another. */
function volumeIn(call: Call): Volume {
  const storage = call.name('storage');
  const parse = (id: string): Volume => {
    const named = volumeOf(/^[^/]+:|^\//.test(id) ? id : `${storage}:${id}`);
    return named.kind === 'path' || named.storage === storage ? named : refuse(`a volume of ${storage}`, id);
  };
  return call.read('volume', parse) ?? { kind: 'other', storage: storage ?? ABSENT };
}

/** With `owner`, what goes are that guest's backups. */
function removing(call: Call, owner: string | undefined): Ask[] {
  const storage = call.name('storage');
  if (owner === undefined) return on(`/storage/${storage}`, 'Datastore.Allocate');
  return [...space(storage), ...on(`/vms/${owner}`, 'VM.Backup')];
}

/** The options that a backup and a backup job have in common. */
function tuning(call: Call): Ask[] {
  const fleecing = call.read('fleecing', (value) => propertiesOf(value, 'enabled').get('storage'));
  return [
    ...given(call, ['bwlimit', 'ionice', 'performance'], on('/', 'Sys.Modify')),
    ...asked('fleecing', () => (fleecing === undefined ? [] : space(nameOf(fleecing)))),
  ];
}

function given(call: Call, parameters: readonly string[], asks: readonly Ask[]): Ask[] {
  return parameters.filter((name) => call.has(name)).flatMap((name) => asked(name, () => asks));
}
