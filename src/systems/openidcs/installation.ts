import { finished, type Work } from '../../base/work.js';
import { type Engine, type Change as EngineChange, loadingEngine, viewOf } from '../../core/index.js';
import { type Installation, installed, type WorldObject } from '../../system-api/installation.js';
import { UndoableMap } from '../../system-api/undoable.js';
import { applyDerived, dispatch } from '../../system-api/world-change.js';
import { addedPolicies, carriedAlong, requireDeniedRoles } from './additions.js';
import { HANDLERS } from './changes/handlers.js';
import { asTyped } from './changes/typed.js';
import { requireBound } from './frozen-limits.js';
import { lint } from './lint.js';
import { dumpWorld, loadingWorld } from './load.js';
import { openidcs, type Permission } from './model.js';
import { changesOfBatch } from './namesakes.js';
import { checkingReferences } from './references.js';
import { remedies } from './remedies.js';
import { hostPath, vmPath } from './resources.js';
import { namesOfWorld } from './spelling.js';
import type { Records } from './tables.js';
import { translating } from './translate/config.js';
import { allParts, touchedParts } from './translate/parts.js';
import { verbsOf } from './verbs.js';
import type { World } from './world.js';

/** An installation, with what the public class reads of it. */
export interface Site extends Installation {
  readonly engine: Engine<Permission>;
  readonly records: Records;
  toWorld(): Required<World>;
}

/** Throws if `world` is malformed or names something unknown. No reference to it is kept. */
export function open(world: World): Site {
  return finished(opening(world));
}

export function* opening(world: World): Work<Site> {
  const records = yield* loadingWorld(world);
  const translation = yield* translating(records, allParts(records));
  const engine = yield* loadingEngine(openidcs, translation);
  const view = viewOf(engine);
  const madeUp = new UndoableMap<string, true>(records.journal);
  for (const { id } of translation.policies) madeUp.set(id, true);
  const added = addedPolicies(view, madeUp);

  /** Translates what the batch has touched, as it was and as it is. */
  function keepInStep(): void {
    const parts = touchedParts(records);
    const before = records.beforeBatch(() => finished(translating(records, parts)));
    const after = finished(translating(records, parts));
    requireDeniedRoles(records, added());
    const changes = [...carriedAlong(view, records, before, added()), ...changesOfBatch(records, before, after)];
    applyDerived(engine, changes as EngineChange<Permission>[]);
    for (const { id } of before.policies) madeUp.delete(id);
    for (const { id } of after.policies) madeUp.set(id, true);
    for (const [id, { after: token }] of records.tokens.edits) {
      if (token?.snapshot)
        requireBound(
          view,
          id,
          added().map(({ source }) => source),
        );
    }
  }

  return installed<Site>({
    engine,
    records,
    journal: records.journal,
    names: namesOfWorld(view, records, (id) => madeUp.has(id)),
    ops: Object.keys(HANDLERS),
    verbs: verbsOf(view, records, (id) => madeUp.has(id)),
    toWorld: () => dumpWorld(records),
    apply(changes, now) {
      records.batch(() => {
        dispatch(HANDLERS, records, Array.isArray(changes) ? changes.map(asTyped) : changes, now);
        finished(checkingReferences(records, records.edited()));
        keepInStep();
      });
    },
    objects: () => objectsOf(records),
    remedies: (user, path, privilege) => remedies(records, user, path, privilege),
    lint: () => lint(records),
  });
}

function* objectsOf({ hosts, vms }: Records): Iterable<WorldObject> {
  yield { path: '/', type: 'system', name: 'OpenIDCS' };
  for (const name of hosts.keys()) yield { path: hostPath(name), type: 'host', name, parent: '/' };
  for (const vm of vms.values()) yield { path: vmPath(vm), type: 'VM', name: vm.name, parent: hostPath(vm.host) };
}
