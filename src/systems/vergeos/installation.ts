import { finished, type Work } from '../../base/work.js';
import type { Engine } from '../../core/index.js';
import { type Installation, installed } from '../../system-api/installation.js';
import { dispatch } from '../../system-api/world-change.js';
import { complete, HANDLERS } from './changes.js';
import { lintCloud } from './lint/lint.js';
import type { Level } from './model.js';
import { byRowNumber, requireKnownTable, shownPath, typedPath } from './names.js';
import { objectsOf } from './objects.js';
import { type Keeper, Records } from './records.js';
import { remediesFor } from './remedies.js';
import { loadingWorld, saveWorld } from './saving.js';
import { verbsOf } from './verbs.js';
import type { World } from './world.js';

export interface CloudInstallation extends Installation {
  readonly engine: Engine<Level>;
  readonly records: Records;
}

/** Throws if `world` is unsound. */
export function open(world: World, keeper?: Keeper): CloudInstallation {
  return finished(opening(world, keeper));
}

export function* opening(world: World, keeper: Keeper = 'operator'): Work<CloudInstallation> {
  const records = new Records(keeper);
  yield* loadingWorld(records, world);
  return installed<CloudInstallation>({
    records,
    engine: records.engine,
    journal: records.journal,
    names: {
      pathOf: (typed) => byRowNumber(records.view, typedPath(records, typed), records.rows),
      requireResource: (path) => requireKnownTable(records.view, path, records.rows),
      path: (path) => shownPath(records, path),
    },
    ops: Object.keys(HANDLERS),
    verbs: verbsOf(records),
    toWorld: () => saveWorld(records),
    apply: (changes, now) => dispatch(HANDLERS, records, changes, now),
    complete,
    objects: () => objectsOf(records),
    remedies: (user, path, privilege) => remediesFor(records, user, path, privilege as Level),
    lint: () => lintCloud(records),
  });
}
