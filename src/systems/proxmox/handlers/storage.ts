// The rules for calls about volumes and backups.

import { ABSENT, poolPath } from '../../../core/index.js';
import type { ListRule } from '../../../system-api/handlers.js';
import type { Call } from './call.js';
import { type Check, checksFor, needs, needsPool, needsSpace, needsVolume, volumeCheck } from './checks.js';
import type { HandlerRules } from './rule.js';
import { parseFlag, parseGuestId, parseName, parseProperties, throwMalformed } from './values.js';
import { parseVolume, type Volume } from './volumes.js';

const STORAGE = '/nodes/{node}/storage/{storage}';

/** What a storage lists, by the values of `content` that ask for it. */
const CONTENTS = [
  { types: ['iso', 'vztmpl', 'import'], items: 'ISO images, templates and imports', kind: 'shared' },
  { types: ['images', 'rootdir'], items: "guests' disks", kind: 'disk' },
  { types: ['backup'], items: 'backups', kind: 'backup' },
  { types: ['snippets'], items: 'snippets', kind: 'other' },
] as const;

/** By endpoint. */
export const STORAGE_RULES: HandlerRules = {
  [`GET ${STORAGE}/content`]: { reads: 'content vmid', checks: (call) => [{ filters: contentFilters(call) }] },
  [`GET ${STORAGE}/content/{volume}`]: {
    reads: '',
    checks: (call) => checksFor('the volume', () => needsVolume(readVolume(call))),
  },
  [`DELETE ${STORAGE}/content/{volume}`]: {
    reads: '',
    checks: (call) => {
      const { kind, owner } = readVolume(call);
      return checksFor('the volume', () => deleteChecks(call, kind === 'backup' ? owner : undefined));
    },
  },
  [`DELETE ${STORAGE}/prunebackups`]: {
    reads: 'vmid',
    checks: (call) => checksFor('the backups', () => deleteChecks(call, call.read('vmid', parseGuestId))),
  },
  'GET /nodes/{node}/vzdump/extractconfig': {
    reads: 'volume',
    checks: (call) =>
      checksFor('volume', () => {
        const backup = call.read('volume', parseVolume) ?? throwMalformed('a backup', '');
        return [
          ...needsVolume(backup),
          ...(backup.kind === 'backup' ? needs(`/vms/${backup.owner}`, 'VM.Backup') : []),
        ];
      }),
  },
  'POST /nodes/{node}/vzdump': {
    reads: 'vmid storage fleecing stop all pool protected',
    checks: (call) => {
      const [ids, storage] = [call.list('vmid', parseGuestId), call.name('storage') ?? 'local'];
      const isOpenEnded = ids.length === 0 || call.flag('all') || call.has('pool');
      return [
        ...checksFor('vmid', () => ids.flatMap((id) => needs(`/vms/${id}`, 'VM.Backup'))),
        ...(isOpenEnded ? [{ unknown: "Each guest takes VM.Backup. Naming them in 'vmid' would settle it." }] : []),
        ...checksFor('storage', () => needsSpace(storage)),
        ...ifGiven(call, ['prune-backups', 'maxfiles'], needs(`/storage/${storage}`, 'Datastore.Allocate')),
        ...checksFor('protected', () => protectChecks(call, storage)),
        ...checksFor('stop', () => (call.flag('stop') ? needs(`/nodes/${call.name('node')}`, 'Sys.Modify') : [])),
        ...performanceChecks(call),
      ];
    },
  },
  'POST /cluster/backup': {
    reads: 'storage pool fleecing',
    checks: (call) => backupJobChecks(call, call.name('storage') ?? 'local'),
  },
  'PUT /cluster/backup/{id}': {
    reads: 'storage pool fleecing',
    checks: (call) => [
      ...backupJobChecks(call, call.name('storage')),
      { unknown: "It takes Datastore.Allocate on the job's present storage, and root@pam if the job has a dumpdir." },
    ],
  },
};

/** Datastore.Allocate may protect any number of backups. An empty flag, as in an older recording, counts as set. */
function protectChecks(call: Call, storage: string): Check[] {
  if (!call.has('protected') || call.read('protected', parseFlag) === false) return [];
  const path = `/storage/${storage}`;
  if (call.holds(path, 'Datastore.Allocate')) return needs(path, 'Datastore.Allocate');
  const unknown = `A guest's sixth protected backup takes Datastore.Allocate on ${path}, and how many it has is not known.`;
  return [{ unknown }];
}

/** What it takes to write a backup job with this `storage`. */
function backupJobChecks(call: Call, storage: string | undefined): Check[] {
  return [
    ...checksFor('storage', () => (storage === undefined ? [] : needs(`/storage/${storage}`, 'Datastore.Allocate'))),
    ...checksFor('pool', () => (call.pool === undefined ? [] : needs(poolPath(call.pool), 'VM.Backup'))),
    ...needsPool(call, call.pool),
    ...performanceChecks(call),
  ];
}

function contentFilters(call: Call): ListRule[] {
  const wanted = call.list('content', parseName);
  const storage = `/storage/${call.name('storage')}`;
  const named = CONTENTS.filter(({ types }) => types.some((type) => wanted.includes(type)));
  // Whoever passes the declared check sees all shared content.
  if (named.length === 1 && named[0]?.kind === 'shared') return [];
  return (named.length > 0 ? named : CONTENTS).map(({ items, kind }) => {
    const check = volumeCheck(kind, storage, '/vms/{vmid}');
    return { items, check, ...(kind !== 'shared' && { mildest: check[0] === 'or' ? check[1] : check }) };
  });
}

/** The volume in the URL. Its id may leave out the storage, but may not name another storage. */
function readVolume(call: Call): Volume {
  const storage = call.name('storage');
  const parse = (id: string): Volume => {
    const named = parseVolume(/^[^/]+:|^\//.test(id) ? id : `${storage}:${id}`);
    return named.kind === 'path' || named.storage === storage ? named : throwMalformed(`a volume of ${storage}`, id);
  };
  return call.read('volume', parse) ?? { kind: 'other', storage: storage ?? ABSENT };
}

/** What it takes to delete a volume; with `owner`, to delete that guest's backups. */
function deleteChecks(call: Call, owner: string | undefined): Check[] {
  const storage = call.name('storage');
  if (owner === undefined) return needs(`/storage/${storage}`, 'Datastore.Allocate');
  return [...needsSpace(storage), ...needs(`/vms/${owner}`, 'VM.Backup')];
}

/** The checks for the options that a backup and a backup job share. */
function performanceChecks(call: Call): Check[] {
  const fleecing = call.read('fleecing', (value) => parseProperties(value, 'enabled').get('storage'));
  return [
    ...ifGiven(call, ['bwlimit', 'ionice', 'performance'], needs('/', 'Sys.Modify')),
    ...checksFor('fleecing', () => (fleecing === undefined ? [] : needsSpace(parseName(fleecing)))),
  ];
}

function ifGiven(call: Call, parameters: readonly string[], checks: readonly Check[]): Check[] {
  return parameters.filter((name) => call.has(name)).flatMap((name) => checksFor(name, () => checks));
}
