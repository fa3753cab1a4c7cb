import { defineWorld } from '../../system-api/define-world.js';
import { complete, OPERATIONS } from './changes/operations.js';
import { lint } from './lint/lint.js';
import { loadingWorld, saveWorld } from './load.js';
import { vergeos } from './model.js';
import { createNames } from './names.js';
import { listObjects } from './objects.js';
import { findRemedies } from './remedies.js';
import { translator } from './translate.js';
import { VERBS } from './verbs.js';

/** Opens a cloud, and adds no default permissions: `open` at once, and `opening` in steps. */
export const { open, opening } = defineWorld({
  model: vergeos,
  loading: loadingWorld,
  save: saveWorld,
  operations: OPERATIONS,
  complete,
  translator,
  verbs: VERBS,
  names: createNames,
  objects: listObjects,
  remedies: findRemedies,
  lint,
});
