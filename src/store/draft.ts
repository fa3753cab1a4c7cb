// What a writer wants to commit, and its check against the latest revision.

import { PermtreeError } from '../base/errors.js';
import { sorted } from '../base/order.js';
import { quote } from '../base/quote.js';
import type { Change } from '../engine/change.js';
import { rehearse } from '../engine/changes/apply.js';
import { dumpConfig } from '../engine/dump.js';
import type { State } from '../engine/state/state.js';
import type { Commit } from './format.js';
import { formatOfSnapshot } from './format-version.js';
import type { Replica } from './replica.js';
import { countsOf, partsOf } from './snapshot.js';
import type { CommitOptions } from './store.js';

/** A whole new config, ready to be written. */
export interface Replacement {
  readonly state: State;
  readonly parts: readonly string[];
  readonly summary: Commit['replaced'];
  /** The oldest store format that can hold it. */
  readonly format: number;
  readonly progress?: (share: number) => void;
}

export interface Draft {
  readonly changes?: readonly Change[];
  readonly replacement?: Replacement;
  /** New hashes, by user or token. */
  readonly hashes?: ReadonlyMap<string, string>;
  readonly alongside?: CommitOptions['alongside'];
}

/** The store takes `state` over. */
export function replacementBy(state: State): Replacement {
  const config = dumpConfig(state);
  const { model } = state;
  const summary = { model: model.name, counts: countsOf(config) };
  return { state, parts: partsOf(model, config), summary, format: formatOfSnapshot(model, config) };
}

/**
 * Throws unless `draft` is valid, and leaves `replica` as it was. Returns each hash to write, or undefined for one to
 * remove: a credential goes with its owner, even if a namesake is added in the same commit.
 */
export function checkDraft(replica: Replica, draft: Draft): Map<string, string | undefined> {
  const { changes = [], replacement, hashes = new Map<string, string>() } = draft;
  const state = replacement?.state ?? replica.state;
  rehearse(state, changes, () => {
    const stranger = [...hashes.keys()].find((subject) => !state.callers.has(subject));
    if (stranger !== undefined) throw new PermtreeError('unknown-user', `unknown user or token ${quote(stranger)}`);
  });
  const orphans = replacement
    ? [...replica.hashes.keys()].filter((subject) => !isSameKind(subject, replica.state, state))
    : changes.flatMap((change) => removedBy(change, state)).filter((subject) => replica.hashes.has(subject));
  return new Map(sorted([...orphans, ...hashes.keys()]).map((subject) => [subject, hashes.get(subject)]));
}

function isSameKind(subject: string, before: State, after: State): boolean {
  return before.users.has(subject) ? after.users.has(subject) : after.tokens.has(subject);
}

function removedBy(change: Change, state: State): string[] {
  if (change.op === 'removeUser') return [change.id, ...state.tokensOf(change.id)];
  return change.op === 'removeToken' ? [change.id] : [];
}

/** `changes` as every other process will read them. JSON would quietly turn a Map into `{}`, and drop a function. */
export function asLogged(changes: readonly Change[]): Change[] {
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
