import type { Change } from '../engine/change.js';
import type { Config } from '../engine/config.js';
import type { Model } from '../engine/model.js';
import type { Engine } from '../engine.js';
import type { Commit } from './format.js';

/** The options of `openStore`. */
export interface StoreOptions<P extends string = string> {
  /** The model of a new store, by default `proxmox`. An existing store must have it. */
  readonly model?: Model<P>;
  /** Defaults to true. If false, a missing store is an error, and opening writes nothing. */
  readonly create?: boolean;
  /** Milliseconds without confirmation, after which the store is `stale`. Defaults to 5,000. */
  readonly maxStaleness?: number;
  /** Told why the store cannot follow other processes' commits. It goes on trying. */
  readonly onError?: (error: Error) => void;
}

/** The options of `commit` and `replace`. */
export interface CommitOptions {
  /** Who makes the change, for the log. Defaults to the operating system's user. */
  readonly actor?: string;
}

/** A value, or a synchronous function that derives it from the latest revision while no one else can commit. */
export type Planned<T> = T | ((engine: Engine) => T);

/** All that `replace` puts into a store. */
export interface Contents {
  readonly model: Model;
  readonly config: Partial<Config>;
}

/** A durable config, with an engine that follows it. */
export interface Store<P extends string = string> {
  /** Always the same object. It refuses `apply`, and answers even while the store is stale. */
  readonly engine: Engine<P>;
  /** The revision that `engine` shows: 0 in a new store, and one more with each commit. */
  readonly revision: number;
  /** True if the store is closed, or has not been able to confirm within `maxStaleness` that it is current. */
  readonly stale: boolean;
  /** Makes all of `changes` durable and then visible, or none. Resolves to the new revision. */
  commit(changes: Planned<readonly Change<P>[]>, options?: CommitOptions): Promise<number>;
  /** Commits a whole new model and config. Users and tokens that remain keep their credentials. */
  replace(contents: Planned<Contents>, options?: CommitOptions): Promise<number>;
  /** Resolves once `engine` shows at least `revision`. Rejects after `timeout` milliseconds, by default 5,000. */
  waitFor(revision: number, options?: { readonly timeout?: number }): Promise<void>;
  /** The commits that follow revision `after`, oldest first: all, or the first `limit`. Users' `keys` are not hidden. */
  log(options?: { readonly after?: number; readonly limit?: number }): Promise<Commit[]>;
  /** Finishes the commits that were asked for, and lets go of the database. */
  close(): Promise<void>;
}
