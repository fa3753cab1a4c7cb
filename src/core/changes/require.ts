// The preconditions that changes share.

import { PermtreeError, PublicConflict, withSuggestion } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import type { Role } from '../config.js';
import { EVERYONE, type NameKind, userOfToken } from '../names.js';
import { nameProblem } from '../rules.js';
import type { State } from '../state/state.js';
import type { Subject } from '../state/subjects.js';
import type { Records } from '../view.js';

/**
 * Where a record comes from. A stored config is taken as it is, with the old names and the mentions of deleted users
 * that real files have. What a change brings in meets the stricter rules.
 */
export type Provenance = 'stored' | 'new';

/** Throws unless the model accepts `name`. */
export function requireName(state: State, kind: NameKind, name: string, origin: Provenance): void {
  const problem =
    nameProblem(state.rules, kind, name) ?? (origin === 'new' ? state.rules.newNameProblem(kind, name) : undefined);
  if (problem !== undefined) throw invalidName(kind, name, problem);
}

/** The error for a name with this problem. */
export function invalidName(kind: string, name: string, problem: string): PermtreeError {
  return new PermtreeError('invalid-name', `invalid ${kind} name ${quote(name)}: ${problem}`);
}

/** Throws if `id` is taken. */
export function requireFree(taken: { has(id: string): boolean }, kind: NameKind, id: string): void {
  if (taken.has(id)) throw new PermtreeError('already-exists', `${kind} ${quote(id)} already exists`);
}

/** The record with that id. Throws if there is none. */
export function requireRecord<T>(table: Records<T>, kind: NameKind, id: string): T {
  const record = table.get(id);
  if (record === undefined) throw unknownName(`unknown-${kind}`, kind, id, table.ids());
  return record;
}

/** The role with that id. Throws if there is none. */
export function requireRole({ roles, model }: State, id: string): Role {
  const role = roles.get(id);
  if (role === undefined) throw unknownName('unknown-role', 'role', id, roles.ids(), Object.keys(model.roles));
  return role;
}

/** `subject`, if it is a user or token. A check merely refuses another name, but typed by a person it is a mistake. */
export function requireCaller({ callers, users, tokens }: State, subject: string): string {
  if (callers.has(subject)) return subject;
  requireRecord(users, 'user', userOfToken(subject) || subject);
  return requireRecord(tokens, 'token', subject).id;
}

/** A stored config may mention a user or group that does not exist. A change may not. */
export function requireSubject(state: State, name: string, origin: Provenance): Subject {
  const subject = state.subjects.get(name);
  if (subject !== undefined && subject.status !== 'mentioned') return subject;
  requireMentionable(state, name, origin);
  return state.subjects.obtain(name);
}

function requireMentionable(state: State, subject: string, origin: Provenance): void {
  if (subject === EVERYONE) {
    throw new PublicConflict(`the ${state.model.name} model has no subject '*'; use a group`);
  }
  if (subject.startsWith('@')) {
    if (origin === 'new') requireRecord(state.groups, 'group', subject.slice(1));
    else requireName(state, 'group', subject.slice(1), origin);
  } else if (subject.includes('!') && nameProblem(state.rules, 'token', subject) === undefined) {
    requireRecord(state.tokens, 'token', subject);
  } else if (origin === 'stored') {
    requireName(state, 'user', subject, origin);
  } else if (state.groups.has(subject)) {
    throw withSuggestion(new PermtreeError('unknown-user', `unknown user ${quote(subject)}`), `@${subject}`);
  } else {
    requireRecord(state.users, 'user', subject);
  }
}

/** The error for a change that the present config rules out. */
export function conflict(message: string): PermtreeError {
  return new PermtreeError('conflict', message);
}
