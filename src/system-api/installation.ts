// One installation of a system: its world, and an engine that is kept in step with it.

import { dryRun, type Engine, type EngineView, setWording, transact, viewOf } from '../core/index.js';
import type { Report } from './finding.js';
import { completeNames, type Names } from './names.js';
import type { VerbRequest } from './requests.js';
import type { Tables } from './tables.js';
import type { WorldChange } from './world-change.js';

/**
 * What `defineWorld` opens. The engine may also hold an operator's additions: tokens with their entries, policies, and
 * a user's description and expiry. No change to the world may lose those, or leave a deny that misses its object.
 */
export interface Installation {
  readonly engine: Engine;
  readonly records: Tables;
  readonly names: Partial<Names>;
  /** The `op` of each of the system's own changes. */
  readonly ops: readonly string[];

  /** A copy of the world, as plain JSON, from which `System.opening` makes an installation that answers the same. */
  toWorld(): object;
  /** The system's own changes that do what `request` asks, if it has a verb for that. */
  plan(request: VerbRequest): readonly WorldChange[] | undefined;
  /** A new change with all that the system would add to it. */
  complete(change: WorldChange): WorldChange;
  /** Makes all of `changes` in the world and the engine, or throws and makes none. `now` is in Unix seconds. */
  apply(changes: readonly WorldChange[], now?: number): void;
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

/** A way to mend something, in the system's own terms. */
export interface Remedy {
  readonly changes: readonly WorldChange[];
  /** The same, as an operator of the system would make them: lines for a shell. */
  readonly commands: readonly string[];
  readonly notes?: readonly string[];
}

/** One remedy that does each of `remedies` in turn. */
export function joinRemedies(remedies: readonly Remedy[]): Required<Remedy> {
  return {
    changes: remedies.flatMap(({ changes }) => changes),
    commands: remedies.flatMap(({ commands }) => commands),
    notes: remedies.flatMap(({ notes = [] }) => notes),
  };
}

const installations = new WeakMap<EngineView, Installation>();

/** Makes `installation` findable by its engine, and has that engine explain itself in the system's terms. */
export function register<T extends Installation>(installation: T): T {
  const view = viewOf(installation.engine);
  installations.set(view, installation);
  setWording(view, completeNames(view, installation.names));
  return installation;
}

/** Undefined for a config that comes without a world. */
export function findInstallation(view: EngineView): Installation | undefined {
  return installations.get(view);
}

/** The tables behind `view`, if it has a world whose tables are of that class. */
export function findRecords<R extends Tables>(view: EngineView, type: new (...args: never[]) => R): R | undefined {
  const records = findInstallation(view)?.records;
  return records instanceof type ? records : undefined;
}

/** Runs `batch`, and undoes what it did to the config and to the world if it throws. */
export function atomically(view: EngineView, batch: () => void): void {
  const journal = findInstallation(view)?.records.journal;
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
export function dryRunWorld<T>(view: EngineView, batch: () => void, observe: () => T): T {
  const journal = findInstallation(view)?.records.journal;
  journal?.begin();
  try {
    return dryRun(view, batch, observe);
  } finally {
    journal?.rollBack();
  }
}
