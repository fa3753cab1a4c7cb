import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { markAsOurs } from '../base/copies.js';
import { PermtreeError } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import { callable, isRecord, list, natural, optional, record, shapeCheck, text } from '../base/shape.js';
import { type Engine, isActive, nameOf, STORES, TOKEN, type Token, viewOf } from '../core/index.js';
import type { AnyChange } from '../system-api/batch.js';
import { engineFrom } from '../system-api/saved-world.js';
import { hashSecret, matchesSecret } from './credentials.js';
import { LONGEST_TIMER } from './database.js';
import { requireDelegable } from './delegation/delegate.js';
import { Follower } from './follower.js';
import type { Commit } from './format.js';
import type { Replica } from './replica.js';
import type { Repository } from './repository.js';
import type { CommitOptions, Contents, Planned, Store, StoreOptions } from './store.js';
import { asLogged, buildReplacement, type WriteRequest } from './write-request.js';

const DEFAULT_TIMEOUT = 5000;

const COMMIT = {
  actor: optional(text),
  as: optional({ expected: 'a name, or { id, groups }', accepts: (value) => text.accepts(value) || isRecord(value) }),
  context: optional(record),
  alongside: optional(callable),
};
const checkCommit = shapeCheck('invalid-argument', COMMIT);
const checkToken = shapeCheck('invalid-argument', {
  ...TOKEN,
  id: optional({ expected: 'left out', accepts: () => false }),
  ...COMMIT,
});
const checkReplace = shapeCheck('invalid-argument', { actor: COMMIT.actor });
const checkContents = shapeCheck('invalid-argument', {
  model: record,
  config: record,
  world: optional(record),
  additions: optional(list),
});
const checkWait = shapeCheck('invalid-argument', { revision: natural, timeout: optional(natural) });
const checkLog = shapeCheck('invalid-argument', { after: optional(natural), limit: optional(natural) });

/** The options of `write`. */
export interface WriteOptions extends CommitOptions {
  /** Throws if the write should be dropped. It is called before the wait for the lock, and after it. */
  readonly requireWanted?: () => void;
}

/** The `Store`, with what the command line and the server need beyond it. */
export class LiveStore implements Store {
  static {
    markAsOurs(LiveStore.prototype);
  }

  readonly engine: Engine;
  readonly replica: Replica;
  readonly #repository: Repository;
  readonly #follower: Follower;
  readonly #onError: StoreOptions['onError'];
  readonly #writes = new Queue();
  readonly #progress = new EventEmitter().setMaxListeners(0);
  #closing: Promise<void> | undefined;

  constructor(repository: Repository, { maxStaleness = DEFAULT_TIMEOUT, onError }: StoreOptions) {
    this.#repository = repository;
    this.#onError = onError;
    this.replica = repository.replica;
    this.engine = repository.replica.engine;
    const poll = async (): Promise<void> => {
      // A poll that `close` cuts short counts as a success, which is harmless: a closed store is stale for good.
      await repository.catchUp(() => !this.#closing);
      this.#progress.emit('revision');
    };
    const interval = Math.min(repository.pollInterval, maxStaleness / 4);
    this.#follower = new Follower({ poll, interval, maxStaleness, onError });
    STORES.set(this.engine, this);
  }

  get revision(): number {
    return this.replica.position.revision;
  }

  get stale(): boolean {
    return this.#follower.stale || this.replica.view.isBroken;
  }

  follow(): Promise<void> {
    return this.#follower.start();
  }

  wake(): void {
    this.#follower.wake();
  }

  async commit(changes: Planned<readonly AnyChange[]>, options: CommitOptions = {}): Promise<number> {
    checkCommit(options);
    if (typeof changes === 'function') return this.write(() => ({ changes: asLogged(changes(this.engine)) }), options);
    const request = { changes: asLogged(changes) };
    return this.write(() => request, options);
  }

  apply(changes: readonly AnyChange[], options?: CommitOptions): Promise<number> {
    return this.commit(changes, options);
  }

  async createToken(
    id: string,
    options: Omit<Token, 'id'> & CommitOptions = {},
  ): Promise<{ secret: string; revision: number }> {
    checkToken(options);
    const { privsep, expires, comment, ...commit } = options;
    const secret = randomUUID();
    const changes = asLogged([{ op: 'addToken', id, privsep, expires, comment }]);
    return {
      secret,
      revision: await this.write(() => ({ changes, hashes: new Map([[id, hashSecret(secret)]]) }), commit),
    };
  }

  async verifyToken(id: string, secret: string): Promise<boolean> {
    const { view, hashes } = this.replica;
    const hash = view.tokens.has(id) ? hashes.get(id) : undefined;
    return typeof secret === 'string' && matchesSecret(secret, hash) && isActive(view, id) && !this.stale;
  }

  async replace(contents: Planned<Contents>, options: Pick<CommitOptions, 'actor'> = {}): Promise<number> {
    checkReplace(options);
    if (typeof contents === 'function') return this.write(() => requestToReplace(contents(this.engine)), options);
    const request = requestToReplace(contents);
    return this.write(() => request, options);
  }

  /** Commits what `plan` returns. `plan` runs while this process is the only writer, and has the latest revision. */
  async write(plan: () => WriteRequest, options: WriteOptions = {}): Promise<number> {
    this.#requireOpen();
    // `as: undefined`, which a public route gives, must be refused, and not taken for the application itself.
    const delegate = 'as' in options ? (options.as ?? '') : undefined;
    const { actor = delegate && nameOf(delegate), context, alongside, requireWanted } = options;
    return this.#writes.run(async () => {
      requireWanted?.();
      const start = performance.now();
      try {
        const revision = await this.#repository.commit(() => {
          requireWanted?.();
          const request = plan();
          if (delegate !== undefined) requireDelegable(this.engine, delegate, request.changes ?? [], context);
          return { ...request, alongside };
        }, actor);
        this.#follower.confirm(start);
        if (this.#repository.needsCheckpoint) this.#checkpointLater();
        return revision;
      } finally {
        this.#progress.emit('revision');
      }
    });
  }

  async waitFor(revision: number, options: { readonly timeout?: number } = {}): Promise<void> {
    checkWait({ ...options, revision });
    if (this.revision >= revision) return;
    const { timeout = DEFAULT_TIMEOUT } = options;
    const timedOut = new AbortController();
    const timer = setTimeout(() => timedOut.abort(), Math.min(timeout, LONGEST_TIMER));
    this.wake();
    try {
      while (this.revision < revision) {
        this.#requireOpen();
        await once(this.#progress, 'revision', { signal: timedOut.signal }).catch(() => {
          const message = `the store is at revision ${this.revision}, and did not reach ${revision} in ${timeout} ms`;
          throw new PermtreeError('stale', message);
        });
      }
    } finally {
      clearTimeout(timer);
    }
  }

  async log(options: { readonly after?: number; readonly limit?: number } = {}): Promise<Commit[]> {
    checkLog(options);
    this.#requireOpen();
    const { after = 0, limit = Number.POSITIVE_INFINITY } = options;
    return this.#repository.log(after, after + limit);
  }

  close(): Promise<void> {
    this.#closing ??= Promise.all([this.#follower.stop(), this.#writes.run(() => {})]).then(() => {
      this.#progress.emit('revision');
      // The last commit may have queued a checkpoint.
      return this.#writes.run(() => this.#repository.close());
    });
    return this.#closing;
  }

  /** Runs after the commit has resolved, so a failure goes to `onError` and not to the commit's caller. */
  #checkpointLater(): void {
    const checkpoint = (): Promise<void> => nextTurn().then(() => this.#repository.checkpoint());
    this.#writes.run(checkpoint).catch((error) => this.#onError?.(error));
  }

  #requireOpen(): void {
    if (this.#closing) throw new PermtreeError('store-unavailable', 'the store is closed');
  }
}

function requestToReplace(contents: Contents): WriteRequest {
  checkContents(contents);
  return {
    replacement: buildReplacement(viewOf(engineFrom(contents))),
    isExport: contents.world !== undefined && contents.additions === undefined,
    warn: (message) => process.emitWarning(message, 'PermtreeWarning'),
  };
}
