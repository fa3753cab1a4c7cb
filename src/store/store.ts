import type { Changes, Config, Context, Engine, Model, Token, Who } from '../core/index.js';
import type { SavedWorld } from '../system-api/saved-world.js';
import type { WorldChange } from '../system-api/world-change.js';
import type { SqlClient } from './database.js';
import type { Commit } from './format.js';

/** The options of `openStore`. */
export interface StoreOptions<P extends string = string, R extends string = string> {
  /** The model of a new store, by default `proxmox`. An existing store must have it, or one that only adds to it. */
  readonly model?: Model<P, R>;
  /** Commits `model` if it only adds to the stored one. */
  readonly upgrade?: boolean;
  /** In PostgreSQL, the schema for the store's tables. It is made if need be. */
  readonly schema?: string;
  /** Defaults to true. If false, a missing store is an error, and opening writes nothing. */
  readonly create?: boolean;
  /** Milliseconds without confirmation, after which the store is `stale`. Defaults to 5,000. */
  readonly maxStaleness?: number;
  /** Called when the store cannot follow other processes' commits, or write a snapshot. It goes on trying. */
  readonly onError?: (error: Error) => void;
}

/** The options of `commit`. */
export interface CommitOptions {
  /** Who makes the change, for the log. Defaults to `as`, or else to the operating system's user. */
  readonly actor?: string;
  /** On whose authority. Nobody can then gain what they lack. If it is there but undefined, the commit is refused. */
  readonly as?: Who;
  /** The facts for the policies that concern `as`. */
  readonly context?: Context;
  /** In PostgreSQL, runs your SQL in the commit's transaction. If either side fails, both are undone. */
  alongside?(client: SqlClient): unknown;
}

/** A method's parameter is bivariant, which lets a store of one model be passed where any store will do. */
interface Planner<T, E> {
  plan(engine: E): T;
}

/** A value, or a synchronous function that derives it from the latest revision while no one else can commit. */
export type Planned<T, E = Engine> = T | Planner<T, E>['plan'];

/** All that `replace` puts into a store. */
export interface Contents extends Partial<SavedWorld> {
  readonly model: Model;
  /** Beside a `world`, it is `{}` or that world's translation. */
  readonly config: Partial<Config>;
}

/** A durable config, with an engine that follows it. */
export interface Store<P extends string = string, R extends string = string> {
  /** Always the same object. It refuses `apply`, and answers even while the store is stale. */
  readonly engine: Engine<P, R>;
  /** The revision that `engine` shows: 0 in a new store, and one more with each commit. */
  readonly revision: number;
  /** True if the store is closed, or has not been able to confirm within `maxStaleness` that it is current. */
  readonly stale: boolean;
  /** Makes all of `changes` durable and then visible, or none. Resolves to the new revision. */
  commit<N extends string = string, Added extends string = never>(
    changes: Planned<Changes<P, R, N, Added>, Engine<P, R>>,
    options?: CommitOptions,
  ): Promise<number>;
  /** `commit`, for a list that may also have the system's own changes. */
  apply<C extends WorldChange>(changes: readonly C[], options?: CommitOptions): Promise<number>;
  /** Adds the token `USER!NAME`. Only a hash of its secret is kept, so this is the one time that it is shown. */
  createToken(id: string, options?: Omit<Token, 'id'> & CommitOptions): Promise<{ secret: string; revision: number }>;
  /** False if the secret is wrong, if the token or its user is expired, disabled or removed, or if the store is stale. */
  verifyToken(id: string, secret: string): Promise<boolean>;
  /** Commits a whole new model and config. Credentials stay with the same people, and a `world` alone keeps the additions. */
  replace(contents: Planned<Contents>, options?: Pick<CommitOptions, 'actor'>): Promise<number>;
  /** Resolves once `engine` shows at least `revision`. Rejects after `timeout` milliseconds, by default 5,000. */
  waitFor(revision: number, options?: { readonly timeout?: number }): Promise<void>;
  /** The commits that follow revision `after`, oldest first: all, or the first `limit`. A user's `keys` are hidden. */
  log(options?: { readonly after?: number; readonly limit?: number }): Promise<Commit[]>;
  /** Finishes the commits that were asked for, and releases the database. */
  close(): Promise<void>;
}
