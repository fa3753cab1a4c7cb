// The store that a command works on. Its code and its driver load only when they are needed.

import { hasCode, PermtreeError } from '../../base/errors.js';
import type { Model } from '../../core/index.js';
import type { LiveStore } from '../../store/live-store.js';
import type { StoreOptions } from '../../store/store.js';
import { findModel } from '../../system-api/registry.js';
import { DEFAULT_SYSTEM, RELEASES } from '../../systems/table.js';
import { type Streams, usageError } from './invocation.js';

const DEFAULT_STORE = 'permtree.db';

/** The options that select a store, and those that conflict with one. */
export interface StoreFlags {
  readonly store?: string;
  readonly model?: string;
  readonly pve?: '8' | '9';
  readonly config?: readonly string[];
  readonly policies?: readonly string[];
}

type Use<T> = (store: LiveStore) => T | Promise<T>;

/** The file or URL of the store: `--store`, or `$PERMTREE_STORE`, or the default. */
export function storeLocation({ store }: StoreFlags, { env }: Streams): string {
  return store ?? (env.PERMTREE_STORE || DEFAULT_STORE);
}

/** Runs `use` on the store, which must exist. Opening it writes nothing. */
export async function readStore<T>(choice: StoreFlags, streams: Streams, use: Use<T>): Promise<T> {
  try {
    return await withStore(storeLocation(choice, streams), { model: requestedModel(choice), create: false }, use);
  } catch (error) {
    if (!hasCode(error, 'no-store')) throw error;
    const advice =
      'name one with --store, make one with `permtree init` or `import`, or read a user.cfg with --config FILE';
    throw new PermtreeError('no-store', `${error.message}; ${advice}`);
  }
}

/** Runs `use` on the store. A missing store is created only after a dry run, so that a mistake leaves no file behind. */
export async function changeStore<T>(choice: StoreFlags, streams: Streams, use: Use<T>): Promise<T> {
  requireStoreOnly(choice);
  const [location, model] = [storeLocation(choice, streams), requestedModel(choice)];
  try {
    return await withStore(location, { model, create: false }, use);
  } catch (error) {
    if (!hasCode(error, 'no-store')) throw error;
    await (await import('../../store/dry-run.js')).dryRun(location, model, use);
    return withStore(location, { model }, use);
  }
}

/** Opens the store, runs `use`, and closes it. */
export async function withStore<T>(location: string, options: StoreOptions, use: Use<T>): Promise<T> {
  const store = await (await import('../../store/open.js')).open(location, options, false);
  try {
    return await use(store);
  } finally {
    await store.close();
  }
}

/** Throws if the options name a config or policies to read. */
export function requireStoreOnly({ config, policies }: StoreFlags): void {
  if (config)
    throw usageError('this command works on a store, and --config is only ever read; `import` the file first');
  if (policies) throw usageError('this command works on a store; put the policies there with `policy add`');
}

/** The model that the options ask for. Without one, any store will do, and a new one is for Proxmox VE 9. */
export function requestedModel({ model, pve }: StoreFlags): Model | undefined {
  if (!pve) return model === undefined ? undefined : findModel(model);
  if (model !== undefined && model !== DEFAULT_SYSTEM.name)
    throw usageError(`--pve has no meaning for --model ${model}`);
  return RELEASES[pve];
}
