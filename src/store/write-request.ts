import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { dumpConfig, type EngineView, SECTION_NAMES } from '../core/index.js';
import type { AnyChange } from '../system-api/batch.js';
import { toSavedWorld } from '../system-api/saved-world.js';
import type { Commit, Keys } from './format.js';
import { splitKeys } from './second-factors.js';
import { buildSnapshot } from './snapshot.js';
import type { CommitOptions } from './store.js';

/** A whole new config, ready to be written. */
export interface Replacement {
  readonly view: EngineView;
  readonly parts: readonly string[];
  /** The users' keys, which the parts leave out. */
  readonly keys: Keys;
  readonly summary: Commit['replaced'];
  readonly progress?: (share: number) => void;
}

/** What a writer wants to commit. */
export interface WriteRequest {
  readonly changes?: readonly AnyChange[];
  readonly replacement?: Replacement;
  /** Whether the replacement comes from an export, which cannot state the store's additions, so those are kept. */
  readonly isExport?: boolean;
  /** For an export: see `Reimport`. The store fills it in from its log. */
  readonly disabledByExport?: ReadonlySet<string>;
  /** Called for each thing that a replacement drops or overrules. */
  readonly warn?: (message: string) => void;
  /** New hashes, by user or token. */
  readonly hashes?: ReadonlyMap<string, string>;
  readonly alongside?: CommitOptions['alongside'];
}

/** Builds the snapshot of `view`, which belongs to the store from then on. */
export function buildReplacement(view: EngineView): Replacement {
  const { config, keys } = splitKeys(dumpConfig(view));
  const { model } = view;
  const counts = Object.fromEntries(SECTION_NAMES.map((name) => [name, config[name].length]));
  return {
    view,
    keys,
    parts: buildSnapshot(model, config, toSavedWorld(view, config)),
    summary: { model: model.name, counts },
  };
}

/** Copies `changes` as other processes will read them. Throws for what JSON would alter, such as a Map or a function. */
export function asLogged<C extends AnyChange>(changes: readonly C[]): C[] {
  if (!Array.isArray(changes)) throw invalid(`expected a list of changes, not ${quote(changes)}`);
  try {
    return JSON.parse(JSON.stringify(changes, requirePlain));
  } catch (error) {
    throw error instanceof PermtreeError ? error : invalid('a change contains itself');
  }
}

function requirePlain(this: Record<string, unknown>, key: string, converted: unknown): unknown {
  const value = this[key];
  const isPlain =
    typeof value === 'object'
      ? value === null || Array.isArray(value) || !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value)
      : ['string', 'boolean', 'undefined'].includes(typeof value) || Number.isFinite(value);
  if (isPlain && converted === value) return value;
  throw invalid(`a change is plain JSON data, but ${quote(key)} is not`);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
