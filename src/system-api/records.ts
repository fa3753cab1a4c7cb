// Checks and errors that all systems use on their records.

import { PermtreeError, withLocation } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { forEachInSteps, type Work } from '../base/work.js';

/** Runs `step` on each record. An error gets its record's place, such as `users[2]`. */
export function throughRecords<T>(section: string, records: readonly T[], step: (record: T) => void): Work {
  return forEachInSteps(records, (record, index) => {
    try {
      step(record);
    } catch (error) {
      throw withLocation(error, `${section}[${index}]`);
    }
  });
}

/** `update` without its undefined fields. Spread over a record, one of those could lift a lock or enable a user. */
export function givenFields<T extends object>(update: T): Partial<T> {
  return Object.fromEntries(Object.entries(update).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The one of `ids` that `typed` means, if it fits any. Throws if it fits several. */
export function onlyMatch(kind: string, typed: string, ids: readonly string[]): string | undefined {
  if (ids.length <= 1) return ids[0];
  throw ambiguous(
    typed,
    ids.map((id) => `${kind} ${quote(id)}`),
  );
}

/** The most choices that an error about an ambiguous name lists. */
export const MOST_CHOICES = 5;

/** The error for a name that fits each of `choices`. */
export function ambiguous(typed: string, choices: readonly string[], unique = 'id'): PermtreeError {
  const listed = choices.slice(0, MOST_CHOICES).join(' or ') + (choices.length > MOST_CHOICES ? ' or others' : '');
  return new PermtreeError('invalid-argument', `${quote(typed)} could be ${listed}; give the ${unique}`);
}

/** The error for a record whose key is taken. `label` names the record, as in `user 'ann'`. */
export function alreadyExists(label: string): PermtreeError {
  return new PermtreeError('already-exists', `${label} already exists`);
}

/** The error for a record that its system could not hold. */
export function invalidWorld(message: string): PermtreeError {
  return new PermtreeError('invalid-config', message);
}
