import { defineWorld } from '../../system-api/define-world.js';
import type { WorldObject } from '../../system-api/installation.js';
import { OBJECT_TYPES } from './catalog.js';
import { OPERATIONS } from './changes/operations.js';
import { lint } from './lint/lint.js';
import { loadingWorld, saveWorld } from './load.js';
import { opennebula } from './model.js';
import { createNames } from './names.js';
import { pathOf } from './paths.js';
import type { Records } from './records.js';
import { findRemedies } from './remedies.js';
import { translator } from './translate.js';
import { VERBS } from './verbs.js';
import { describeEntry, describeLock } from './wording.js';

/** Opens a zone, and adds no default rules: `open` at once, and `opening` in steps. */
export const { open, opening } = defineWorld({
  model: opennebula,
  loading: loadingWorld,
  save: saveWorld,
  operations: OPERATIONS,
  translator,
  verbs: VERBS,
  names: (zone) => ({
    ...createNames(zone),
    entry: (entry) => describeEntry(zone, entry),
    policy: (id) => describeLock(zone, id),
  }),
  objects: listObjects,
  remedies: findRemedies,
  lint,
});

/** No object holds another in OpenNebula, so each lies under its type, where CREATE is asked. */
function* listObjects(zone: Records): Iterable<WorldObject> {
  for (const type of OBJECT_TYPES) {
    const parent = `/${type}`;
    yield { path: parent, type: 'resource type', name: type };
    for (const object of zone.objectsOf(type)) {
      yield { path: pathOf(object), type, name: zone.nameOf(object) ?? `${object.id}`, parent };
    }
  }
}
