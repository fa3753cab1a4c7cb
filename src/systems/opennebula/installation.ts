import { finished, type Work } from '../../base/work.js';
import { type Engine, loadingEngine } from '../../core/index.js';
import { type Installation, installed, type WorldObject } from '../../system-api/installation.js';
import { dispatch } from '../../system-api/world-change.js';
import { OBJECT_TYPES } from './catalog.js';
import { HANDLERS } from './handlers.js';
import { lint } from './lint.js';
import { loadingWorld } from './load.js';
import { type OpenNebulaPrivilege, opennebula } from './model.js';
import { namesIn } from './names.js';
import { pathOf } from './paths.js';
import { remedies } from './remedies.js';
import { translating } from './translate.js';
import { verbsFor } from './verbs.js';
import { describeEntry, describeLock } from './wording.js';
import type { World } from './world.js';
import type { Zone } from './zone.js';

export interface OpenZone extends Installation {
  readonly engine: Engine<OpenNebulaPrivilege>;
  readonly zone: Zone;
}

/** Adds no default rules, and keeps no reference to `world`. */
export function open(world: World): OpenZone {
  return finished(opening(world));
}

export function* opening(world: World): Work<OpenZone> {
  const zone = yield* loadingWorld(world);
  const cloud = { zone, engine: yield* loadingEngine(opennebula, yield* translating(zone)) };
  return installed<OpenZone>({
    ...cloud,
    journal: zone.journal,
    names: { ...namesIn(cloud), entry: (entry) => describeEntry(zone, entry), policy: (id) => describeLock(zone, id) },
    ops: Object.keys(HANDLERS),
    verbs: verbsFor(zone),
    toWorld: () => zone.toWorld(),
    apply: (changes, now) => dispatch(HANDLERS, cloud, changes, now),
    objects: () => objectsIn(zone),
    remedies: (user, path, privilege) => remedies(zone, user, path, privilege),
    lint: () => lint(cloud),
  });
}

/** No object holds another in OpenNebula, so each lies under its type, where CREATE is asked. */
function* objectsIn(zone: Zone): Iterable<WorldObject> {
  for (const type of OBJECT_TYPES) {
    const parent = `/${type}`;
    yield { path: parent, type: 'resource type', name: type };
    for (const object of zone.objectsOf(type)) {
      yield { path: pathOf(object), type, name: zone.nameOf(object) ?? `${object.id}`, parent };
    }
  }
}
