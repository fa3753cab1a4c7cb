import { runToEnd } from '../../base/work.js';
import { defineWorld } from '../../system-api/define-world.js';
import type { WorldObject } from '../../system-api/installation.js';
import { editedKeys } from '../../system-api/tables.js';
import { normalizeChange } from './changes/normalize.js';
import { OPERATIONS } from './changes/operations.js';
import { lint } from './lint/lint.js';
import { loadingWorld, saveWorld } from './load.js';
import { openidcs } from './model.js';
import { createNames } from './names.js';
import { type Records, SECTIONS } from './records.js';
import { checkingReferences } from './references.js';
import { findRemedies } from './remedies.js';
import { hostPath, vmPath } from './resources.js';
import { translator } from './translate/translate.js';
import { VERBS } from './verbs.js';

/** Opens an OpenIDCS world: `open` at once, and `opening` in steps. */
export const { open, opening } = defineWorld({
  model: openidcs,
  loading: loadingWorld,
  save: saveWorld,
  operations: OPERATIONS,
  normalize: normalizeChange,
  // A change may name what a later one of the same list adds.
  checkBatch: (records) => runToEnd(checkingReferences(records, editedKeys(records, ...SECTIONS))),
  translator,
  verbs: VERBS,
  names: createNames,
  objects: listObjects,
  remedies: findRemedies,
  lint,
});

function* listObjects({ hosts, vms }: Records): Iterable<WorldObject> {
  yield { path: '/', type: 'system', name: 'OpenIDCS' };
  for (const name of hosts.keys()) yield { path: hostPath(name), type: 'host', name, parent: '/' };
  for (const vm of vms.values()) yield { path: vmPath(vm), type: 'VM', name: vm.name, parent: hostPath(vm.host) };
}
