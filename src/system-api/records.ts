// What the models do alike with the records that they are given.

import { located, PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { through, type Work } from '../base/work.js';

/** Runs `step` on each record. An error gets its record's place, such as `users[2]`. */
export function throughRecords<T>(section: string, records: readonly T[], step: (record: T) => void): Work {
  return through(records, (record, index) => {
    try {
      step(record);
    } catch (error) {
      throw located(error, `${section}[${index}]`);
    }
  });
}

/** The fields that an update sets. An `undefined` one is not among them: a default could lift a lock or enable a user. */
export function givenFields<T extends object>(update: T): Partial<T> {
  return Object.fromEntries(Object.entries(update).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The id of the one user whom `typed` fits, or `typed` if it fits nobody. Throws if it fits several. */
export function onlyUser(typed: string, fitting: readonly { readonly id: string }[]): string {
  if (fitting.length <= 1) return fitting[0]?.id ?? typed;
  const choices = fitting.map(({ id }) => `user ${quote(id)}`).join(' or ');
  throw new PermtreeError('invalid-argument', `${quote(typed)} could be ${choices}; give the id`);
}

/** The error for a record that its system could not hold. */
export function invalidWorld(message: string): PermtreeError {
  return new PermtreeError('invalid-config', message);
}
