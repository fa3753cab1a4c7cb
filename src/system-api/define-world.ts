// Keeps an engine in step with a world. Operations edit tables. What the edits touch is then translated as it was and
// as it is, and the engine gets the difference. So a change costs what it touches, whatever the size of the world.

import { unixNow } from '../base/time.js';
import '../base/with-regex.js';
import { PermtreeError, withChangeIndex, withoutChangeIndex } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { runToEnd, type Work } from '../base/work.js';
import {
  applyChanges,
  type Change,
  type Config,
  conflict,
  type Engine,
  loadingEngine,
  type Model,
  makeReadOnly,
} from '../core/index.js';
import { changesBetween } from './difference.js';
import type { Report } from './finding.js';
import { atomically, type Installation, type Remedy, register, type WorldObject } from './installation.js';
import type { Names } from './names.js';
import type { VerbRequest } from './requests.js';
import type { Tables } from './tables.js';
import { dispatch, type Operations, type WorldChange } from './world-change.js';

/**
 * For each request, the system's changes `C` that do the same. A request that has no verb, or whose verb gives undefined,
 * is made as an addition if it is one, and is refused otherwise. No verb sees a token's entry, or an entry that expires.
 */
export type Verbs<R, C> = {
  readonly [Each in VerbRequest as Each['op']]?: (records: R, request: Each) => readonly C[] | undefined;
};

/** How the tables `R` become config. `Parts` names the pieces that can be translated apart from the rest. */
export interface Translator<R, Parts> {
  /** The parts whose translation the pending edits may have changed. One too many only costs time. */
  findTouched(records: R): Parts;
  /** The config of those `parts` that exist, or without `parts` that of the whole world. It reads only the tables. */
  translating(records: R, parts?: Parts): Work<Partial<Config>>;
  /** For a system that has more to do than `write(changesBetween(before, after))`. */
  reconcile?(records: R, before: Partial<Config>, after: Partial<Config>, write: Write): void;
}

/** Changes the engine at once. */
export type Write = (changes: readonly Change[]) => void;

/** What a system declares about its world `W`, its tables `R`, its changes `C` and its privileges `P`. */
export interface WorldDefinition<W, R extends Tables, C extends WorldChange, P extends string, Parts> {
  readonly model: Model<P>;
  /** Throws if the system could not hold `world`. It keeps no reference to it. */
  loading(world: W): Work<R>;
  /** A copy of the world, from which `loading` makes equal tables. */
  save(records: R): W;

  /** A store replays these, so the outcome of each depends only on the tables, the engine, its fields and `now`. */
  readonly operations: Operations<R, C>;
  /** A new change with all that the system would add to it. A store logs the result, so a replay does not call this. */
  complete?(change: WorldChange): WorldChange;
  /** A change as people may write it, in the form that its operation takes. A replay calls this too. */
  normalize?(change: WorldChange): WorldChange;
  /** For a system that checks a list of changes only as a whole. Any other is translated after each change. */
  checkBatch?(records: R): void;
  readonly translator: Translator<R, Parts>;
  readonly verbs: Verbs<R, C>;

  names(records: R): Partial<Names>;
  objects(records: R): Iterable<WorldObject>;
  remedies(records: R, user: string, path: string, privilege: NoInfer<P>): Iterable<Remedy>;
  lint(records: R): Iterable<Report>;
}

/** An installation with its system's own types. */
export interface OpenWorld<W extends object, R extends Tables, P extends string> extends Installation {
  readonly engine: Engine<P>;
  readonly records: R;
  toWorld(): W;
}

const READ_ONLY = "this engine follows a system's world; change the world, through its class or a store";

/** The functions that open a world of this kind: `open` at once, and `opening` in steps. Both throw at an unsound one. */
export function defineWorld<W extends object, R extends Tables, C extends WorldChange, P extends string, Parts>(
  definition: WorldDefinition<W, R, C, P, Parts>,
): { open(world: W): OpenWorld<W, R, P>; opening(world: W): Work<OpenWorld<W, R, P>> } {
  const { model, operations, checkBatch, translator, complete = (change) => change } = definition;
  const verbs = definition.verbs as Record<string, (records: R, request: VerbRequest) => readonly C[] | undefined>;

  function apply(records: R, changes: readonly WorldChange[], now: number): void {
    for (const [index, change] of changes.entries()) {
      try {
        dispatch(operations, records, definition.normalize?.(change) ?? change, now);
        if (!checkBatch) updateEngine(translator, records);
      } catch (error) {
        throw changes.length > 1 ? withChangeIndex(error, index) : error;
      }
    }
    if (!checkBatch) return;
    checkBatch(records);
    updateEngine(translator, records);
  }

  function* opening(world: W): Work<OpenWorld<W, R, P>> {
    const records = yield* definition.loading(world);
    const engine = yield* loadingEngine(model, yield* translator.translating(records));
    makeReadOnly(engine, READ_ONLY);
    records.engine = engine;
    return register({
      engine,
      records,
      names: definition.names(records),
      ops: Object.keys(operations),
      complete,
      toWorld: () => definition.save(records),
      plan: (request) => verbs[request.op]?.(records, request),
      apply(changes, now = unixNow()) {
        if (!Array.isArray(changes)) {
          throw new PermtreeError('invalid-change', `expected a list of changes, not ${quote(changes)}`);
        }
        try {
          atomically(records.view, () => apply(records, changes, now));
        } finally {
          records.settle();
        }
      },
      objects: () => definition.objects(records),
      remedies: (user, path, privilege) => definition.remedies(records, user, path, privilege as P),
      lint: () => definition.lint(records),
    });
  }

  return { open: (world) => runToEnd(opening(world)), opening };
}

/** A verb for what the system cannot do. `advice` says what it offers instead. */
export function refusing(advice: string): () => never {
  return () => {
    throw conflict(advice);
  };
}

/** The same verb for every request about a pool. */
export function forPools(verb: () => never): Verbs<unknown, never> {
  return { addPool: verb, updatePool: verb, removePool: verb, addToPool: verb, removeFromPool: verb };
}

function updateEngine<R extends Tables, Parts>(translator: Translator<R, Parts>, records: R): void {
  const parts = translator.findTouched(records);
  const translate = (): Partial<Config> => runToEnd(translator.translating(records, parts));
  const [before, after] = [records.beforeEdits(translate), translate()];
  const write: Write = (changes) => applyChanges(records.view, changes);
  try {
    if (translator.reconcile) translator.reconcile(records, before, after, write);
    else write(changesBetween(before, after));
    write(records.settle());
  } catch (error) {
    // The author of the change never saw these lists, so no error points into one.
    throw withoutChangeIndex(error);
  }
}
