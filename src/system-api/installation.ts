// One installation of a system: its world, and an engine that is kept in step with it.

import type { Journal } from '../base/journal.js';
import { dryRun, type Engine, type EngineView, setWording, transact, viewOf } from '../core/index.js';
import type { Report } from './finding.js';
import { completeNames, type Names } from './names.js';
import type { Verbs } from './requests.js';
import type { WorldChange } from './world-change.js';

/**
 * The engine may also hold what an operator adds, and the system knows nothing of: tokens with their entries, policies,
 * and a user's description and expiry. No change to the world may lose those, or leave a deny that misses its object.
 */
export interface Installation {
  readonly engine: Engine;
  /** Records how to undo each edit of the world, as the engine's own journal does for the config. */
  readonly journal: Journal;
  readonly names: Partial<Names>;
  /** The `op` of each of its own changes. */
  readonly ops: readonly string[];
  /** Which of its own changes the engine's changes, and so the command line's verbs, mean. */
  readonly verbs: Verbs;

  /** A copy of the world, as plain JSON, from which `System.opening` makes an installation that answers the same. */
  toWorld(): object;
  /**
   * Edits the world and the engine, at a cost that follows what is touched. If it throws, its caller undoes both. A store
   * replays it, so the outcome depends on nothing but the two, `changes`, and `now` in Unix seconds.
   */
  apply(changes: readonly WorldChange[], now: number): void;
  /** A new change with all that the system would add to it. A store logs the result, so its replay does not depend on this. */
  complete?(change: WorldChange): WorldChange;
  /** All that can be asked about, each after its parent. */
  objects(): Iterable<WorldObject>;
  /** Ways that could give a user a privilege that they lack, the mildest first. Each is tried before it is offered. */
  remedies(user: string, path: string, privilege: string): Iterable<Remedy>;
  lint(): Iterable<Report>;
}

/** A node of the system's own tree. */
export interface WorldObject {
  readonly path: string;
  /** In the system's words, such as `VM` or `data centre`. */
  readonly type: string;
  /** It need not be unique. */
  readonly name: string;
  /** The path of the node above it, unless it is at the top. */
  readonly parent?: string;
}

export interface Remedy {
  readonly changes: readonly WorldChange[];
  /** The same, as an operator of the system would make them: lines for a shell. */
  readonly commands: readonly string[];
  readonly notes?: readonly string[];
}

const installations = new WeakMap<EngineView, Installation>();

/** Lets whoever is handed its engine find `installation`, and has that engine explain itself in the system's terms. */
export function installed<T extends Installation>(installation: T): T {
  const view = viewOf(installation.engine);
  installations.set(view, installation);
  setWording(view, completeNames(view, installation.names));
  return installation;
}

/** Undefined for a config that comes without a world. */
export function installationOf(view: EngineView): Installation | undefined {
  return installations.get(view);
}

/** Makes all of `changes`, or throws and makes none. */
export function changeWorld(
  installation: Installation,
  changes: readonly WorldChange[],
  now = Date.now() / 1000,
): void {
  const view = viewOf(installation.engine);
  atomically(view, () => installation.apply(changes, Math.floor(now)));
}

/** Runs `batch`, and undoes what it did to the config and to the world if it throws. */
export function atomically(view: EngineView, batch: () => void): void {
  const journal = installationOf(view)?.journal;
  journal?.begin();
  try {
    transact(view, batch);
  } catch (error) {
    journal?.rollBack();
    throw error;
  }
  journal?.commit();
}

/** Runs `batch` and then `observe`, and undoes the batch in the config and in the world. */
export function onTrial<T>(view: EngineView, batch: () => void, observe: () => T): T {
  const journal = installationOf(view)?.journal;
  journal?.begin();
  try {
    return dryRun(view, batch, observe);
  } finally {
    journal?.rollBack();
  }
}
