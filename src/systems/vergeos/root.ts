// The root account. VergeOS makes it with the cloud, gives it every level there, and never deletes it.

import { quote } from '../../base/quote.js';
import { conflict, type EngineView, requireRecord } from '../../core/index.js';
import { LEVELS } from './model.js';
import { ownLevels } from './permissions.js';
import type { Records } from './records.js';
import type { World } from './world.js';

const HOW_TO_TELL = "say who is, with the change { op: 'setRoot', name }";

/** No table marks it. As the first user it has the key 1, which is trusted only if that user has every level too. */
export function rootOf({ users = [], permissions = [] }: World): string | undefined {
  const first = users.find(({ id }) => `${id}` === '1')?.name;
  const held = permissions.flatMap(({ to, on, levels }) => (to === first && on === 'cloud' ? levels : []));
  return LEVELS.every((level) => held.includes(level)) ? first : undefined;
}

/** Whether `subject` has a permission of its own like the root account's. */
export function hasFullAccess(view: EngineView, subject: string): boolean {
  return ownLevels(view, subject, '/').length === LEVELS.length;
}

export function mayBeRoot({ root, accounts, view }: Records, subject: string): boolean {
  return root === undefined ? view.users.has(subject) && !accounts.get(subject)?.notRoot : subject === root;
}

export function requireDeletable(records: Records, name: string): void {
  if (name === records.root) throw conflict(`${quote(name)} is the root account and cannot be deleted`);
  if (mayBeRoot(records, name)) throw conflict(`${quote(name)} may be the root account; ${HOW_TO_TELL}`);
}

/** Called before `subject` is disabled, or loses a level on the cloud. */
export function requireNoLockout(records: Records, subject: string): void {
  if (records.keeper === 'program') return;
  if (subject === records.root) {
    throw conflict(`${quote(subject)} is the root account, which stays enabled and keeps its levels on the cloud`);
  }
  if (mayBeRoot(records, subject) && hasFullAccess(records.view, subject)) {
    throw conflict(`${quote(subject)} may be the root account, which must not be locked out; ${HOW_TO_TELL}`);
  }
}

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
