// A user's `keys` are secrets. A store keeps them beside the credentials, so that they go when they are changed or their user
// is removed. The log, which stays for ever, has a placeholder, and the snapshot has nothing.

import { applyChanges, type Change, type Config, type EngineView } from '../core/index.js';
import type { Commit, Keys } from './format.js';

const HIDDEN = '(hidden)';

/** Whether `change` gives a user keys. */
export function setsKeys(change: Change): boolean {
  return 'keys' in change && !!change.keys;
}

/** `commit` with a placeholder for any keys. It is used on reading too, since formats 1 and 2 logged the keys themselves. */
export function withHiddenKeys(commit: Commit): Commit {
  const hidden = (changes: readonly Change[]): Change[] =>
    changes.map((change) => (setsKeys(change) ? { ...change, keys: HIDDEN } : change));
  const steps = commit.steps?.map((step) => ('config' in step ? { config: hidden(step.config) } : step));
  return { ...commit, changes: hidden(commit.changes), ...(steps && { steps }) };
}

/** The keys that `changes` set, and the keys of `before` that they remove. */
export function changedKeys(before: EngineView, changes: readonly Change[]): Keys {
  const keys = new Map<string, string | undefined>();
  for (const change of changes) {
    if (change.op !== 'addUser' && change.op !== 'updateUser' && change.op !== 'removeUser') continue;
    const value = change.op === 'removeUser' ? '' : change.keys;
    if (value || (value === '' && (keys.has(change.id) || before.users.get(change.id)?.keys)))
      keys.set(change.id, value || undefined);
  }
  return keys;
}

/** Takes the keys out of `config`. */
export function splitKeys(config: Config): { config: Config; keys: Keys } {
  const keys = new Map(config.users.flatMap((user) => (user.keys ? [[user.id, user.keys] as const] : [])));
  return {
    keys,
    config: keys.size === 0 ? config : { ...config, users: config.users.map(({ keys: _, ...user }) => user) },
  };
}

/** Gives the users of `view` their `keys`. */
export function restoreKeys(view: EngineView, keys: Keys): void {
  const changes = [...keys]
    .filter(([id, value]) => value && view.users.has(id))
    .map(([id, value]): Change => ({ op: 'updateUser', id, keys: value }));
  if (changes.length > 0) applyChanges(view, changes, 'stored');
}
