// The root account. VergeOS makes it with the cloud, gives it every level there, and never deletes it.

import { quote } from '../../base/quote.js';
import { conflict, type EngineView, requireRecord } from '../../core/index.js';
import type { VerbRequest } from '../../system-api/requests.js';
import { LEVELS, type Level } from './model.js';
import type { Records } from './records.js';
import type { World } from './world.js';

const HOW_TO_TELL = "say who is, with the change { op: 'setRoot', name }";

/** The root account of an export, which no table marks: the user with the key 1, if they have every level. */
export function findRoot({ users = [], permissions = [] }: World): string | undefined {
  const first = users.find(({ id }) => `${id}` === '1')?.name;
  const held = permissions.flatMap(({ to, on, levels }) => (to === first && on === 'cloud' ? levels : []));
  return LEVELS.every((level) => held.includes(level)) ? first : undefined;
}

/** The levels that `subject` itself has on the cloud, as VergeOS gives them: inherited, and without an expiry. */
export function ownLevels({ entries, subjects }: EngineView, subject: string): Level[] {
  const lasting = entries
    .recordedOn('/', subjects.get(subject))
    .filter(({ propagate, expires }) => propagate && !expires);
  return LEVELS.filter((level) => lasting.some(({ role }) => role === level));
}

/** See `System.needsWorld`. Without the world, any user who has every level on the cloud may be the root account. */
export function needsWorld(view: EngineView, request: VerbRequest): boolean {
  const locksOut = request.op === 'enable' ? !request.enabled : request.op === 'expire' && request.expires !== 0;
  return locksOut && 'id' in request && hasFullAccess(view, request.id);
}

/** Whether `subject` is the root account, or could be while that is unknown. */
export function mayBeRoot({ root, accounts, view }: Records, subject: string): boolean {
  return root === undefined ? view.users.has(subject) && !accounts.get(subject)?.notRoot : subject === root;
}

/** Throws at a user who is the root account, or may be. */
export function requireDeletable(records: Records, name: string): void {
  if (name === records.root) throw conflict(`${quote(name)} is the root account and cannot be deleted`);
  if (mayBeRoot(records, name)) throw conflict(`${quote(name)} may be the root account; ${HOW_TO_TELL}`);
}

/** Throws unless `subject` may be disabled, or lose a level on the cloud. */
export function requireNoLockout(records: Records, subject: string): void {
  if (records.isLiteral) return;
  if (subject === records.root) {
    throw conflict(`${quote(subject)} is the root account, which stays enabled and keeps its levels on the cloud`);
  }
  if (mayBeRoot(records, subject) && hasFullAccess(records.view, subject)) {
    throw conflict(`${quote(subject)} may be the root account, which must not be locked out; ${HOW_TO_TELL}`);
  }
}

/** Says who the root account is. Once it is known, it cannot be another. */
export function setRoot(records: Records, name: string): void {
  requireRecord(records.view.users, 'user', name);
  if (!mayBeRoot(records, name)) {
    throw conflict(
      records.root === undefined
        ? `${quote(name)} was added later, and the root account is made with the cloud`
        : `the root account is ${quote(records.root)}, and no other can take its place`,
    );
  }
  records.root = name;
}

function hasFullAccess(view: EngineView, subject: string): boolean {
  return ownLevels(view, subject).length === LEVELS.length;
}
