// A world and its additions as data, in stores, documents and the inspector's page.

import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';
import { runToEnd, type Work } from '../base/work.js';
import {
  applyChanges,
  type Change,
  type Config,
  dumpConfig,
  Engine,
  type EngineView,
  loadingEngine,
  type Model,
  viewOf,
} from '../core/index.js';
import { changesBetween } from './difference.js';
import { findInstallation } from './installation.js';
import { throughRecords } from './records.js';
import { systemOf } from './registry.js';

/** A world and its additions, from which the whole config can be made again. */
export interface SavedWorld {
  /** Plain JSON, in its system's own terms. */
  readonly world: object;
  /** What the config has beyond the world's translation, such as tokens. */
  readonly additions: readonly Change[];
}

/** A config, a world, or both. */
export interface EngineContents extends Partial<SavedWorld> {
  readonly model: Model;
  readonly config?: Partial<Config>;
}

/** The world and additions of `view`, or undefined if it has no world. `config` must be that of `view`. */
export function toSavedWorld(view: EngineView, config: Config = dumpConfig(view)): SavedWorld | undefined {
  const world = findInstallation(view)?.toWorld();
  return world && { world, additions: changesBetween(engineFrom({ model: view.model, world }).toConfig(), config) };
}

/** `loading`, without pauses. */
export function engineFrom(whole: EngineContents): Engine {
  return runToEnd(loading(whole));
}

/**
 * Builds the engine in steps. Throws if a config is not the translation of the world beside it, since either may be the
 * edited one.
 */
export function* loading({ model, config = {}, world, additions }: EngineContents): Work<Engine> {
  if (world === undefined) {
    if (additions !== undefined) throw invalid("'additions' go with a 'world'");
    return yield* loadingEngine(model, config);
  }
  const { opening } = systemOf(model);
  if (!opening) throw invalid(`the model ${quote(model.name)} has no 'world' beside its config`);
  if (!isRecord(world)) throw invalid(`'world' must be an object, not ${quote(world)}`);
  const { engine } = yield* opening(world);
  const changes = additions ?? [];
  if (!Array.isArray(changes)) throw invalid(`'additions' must be a list, not ${quote(changes)}`);
  yield* throughRecords('additions', changes, (change) => applyChanges(viewOf(engine), [change], 'stored'));
  const isTranslation = (): boolean =>
    changesBetween(engine.toConfig(), new Engine(model, config).toConfig()).length === 0;
  if (Object.keys(config).length === 0 || isTranslation()) return engine;
  throw invalid(
    "the config is not the translation of its 'world'; keep the one that you edited, and remove the other: " +
      `either 'world' and 'additions', or ${Object.keys(config).map(quote).join(', ')}`,
  );
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-config', message);
}
