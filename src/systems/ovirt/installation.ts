import { defineWorld } from '../../system-api/define-world.js';
import type { WorldObject } from '../../system-api/installation.js';
import { OPERATIONS } from './changes/operations.js';
import { byTypeThenId } from './hierarchy.js';
import { lint } from './lint.js';
import { loadingWorld, saveWorld } from './load.js';
import { ovirt } from './model.js';
import { createNames } from './names.js';
import { ancestorTypes, labelOfType } from './object-types.js';
import type { Records } from './records.js';
import { findRemedies } from './remedies.js';
import { translator } from './translate.js';
import { VERBS } from './verbs.js';

/** Opens an oVirt world: `open` at once, and `opening` in steps. */
export const { open, opening } = defineWorld({
  model: ovirt,
  loading: loadingWorld,
  save: saveWorld,
  operations: OPERATIONS,
  translator,
  verbs: VERBS,
  names: createNames,
  objects: listObjects,
  remedies: findRemedies,
  lint,
});

/** An object with several parents is shown in the innermost, such as a disk in its VM. */
function listObjects({ hierarchy }: Records): WorldObject[] {
  return hierarchy.all().map(({ type, id, name = id, path, parents }) => {
    const inward = ancestorTypes(type);
    const [parent] = parents
      .map((each) => hierarchy.require(each))
      .sort((a, b) => inward.indexOf(a.type) - inward.indexOf(b.type) || byTypeThenId(a, b));
    return { path, type: labelOfType(type), name, ...(parent && { parent: parent.path }) };
  });
}
