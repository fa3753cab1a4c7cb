// The changes to users and tokens. Each is named after its `op`.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Token, User } from '../config.js';
import { userOfToken } from '../names.js';
import type { State } from '../state/state.js';
import { merged, TOKEN, USER } from './fields.js';
import { detachSubject } from './groups.js';
import { conflict, type Provenance, requireFree, requireName, requireRecord } from './require.js';

/** The end of the year 9999. */
export const LATEST_EXPIRY = 253_402_300_799;

export function addUser(state: State, user: User, origin: Provenance): void {
  if (origin === 'new') requireSeconds(user);
  requireName(state, 'user', user.id, origin);
  requireFree(state.callers, 'user', user.id);
  putUser(state, merged(USER, { enabled: true, expires: 0 }, user));
}

export function updateUser(state: State, update: User): void {
  requireSeconds(update);
  putUser(state, merged(USER, requireRecord(state.users, 'user', update.id), update));
}

/** Takes the user's tokens, memberships and entries with it, so that a later namesake inherits nothing. */
export function removeUser(state: State, { id }: { id: string }): void {
  requireRecord(state.users, 'user', id);
  if (state.model.superusers.includes(id)) throw conflict(`${quote(id)} is a superuser and cannot be removed`);
  for (const token of state.tokensOf(id)) removeToken(state, { id: token });
  detachSubject(state, id);
  state.users.set(id, undefined);
}

export function addToken(state: State, token: Token, origin: Provenance): void {
  if (origin === 'new') requireSeconds(token);
  requireName(state, 'token', token.id, origin);
  requireRecord(state.users, 'user', userOfToken(token.id));
  requireFree(state.callers, 'token', token.id);
  state.tokens.set(token.id, merged(TOKEN, { privsep: true, expires: 0 }, token));
}

export function updateToken(state: State, update: Token): void {
  requireSeconds(update);
  state.tokens.set(update.id, merged(TOKEN, requireRecord(state.tokens, 'token', update.id), update));
}

export function removeToken(state: State, { id }: { id: string }): void {
  requireRecord(state.tokens, 'token', id);
  detachSubject(state, id);
  state.tokens.set(id, undefined);
}

function putUser(state: State, user: User): void {
  const problem = state.rules.userProblem(user);
  if (problem !== undefined) throw new PermtreeError('invalid-argument', `user ${quote(user.id)}: ${problem}`);
  state.users.set(user.id, user);
}

/** Milliseconds would be a date so far off that it never comes. */
export function requireSeconds({ expires = 0 }: { readonly expires?: number }): void {
  if (expires <= LATEST_EXPIRY) return;
  throw new PermtreeError('invalid-change', `'expires' is in Unix seconds, but ${expires} looks like milliseconds`);
}
