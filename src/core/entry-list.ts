import { byBytes } from '../base/order.js';
import { isRecord, optional, shapeCheck, text } from '../base/shape.js';
import type { Entry, FullEntry } from './config.js';
import { nameOf, type Who } from './described.js';
import { byTreeOrder } from './path.js';
import { toEntry } from './state/entries.js';
import type { State } from './state/state.js';

/** What `Engine.entries` looks for. */
export interface EntryQuery {
  /** A path. It and all below it count. */
  readonly under?: string;
  /** Whom the entry itself names: a user, a token, `@group` or `*`. */
  readonly subject?: Who;
}

const checkQuery = shapeCheck('invalid-argument', {
  under: optional(text),
  subject: optional({ ...text, accepts: (value) => text.accepts(isRecord(value) ? value.id : value) }),
});

/** See `Engine.entries`. */
export function listEntries(state: State, query: EntryQuery): FullEntry[] {
  checkQuery(query);
  state.requireIntact();
  state.clock.tick();
  const { entries, subjects, rules } = state;
  const name = query.subject === undefined ? undefined : nameOf(query.subject);
  const holder = name === undefined ? undefined : subjects.get(name);
  const cells =
    query.under === undefined && name !== undefined
      ? holder
        ? entries.cellsOf(holder)
        : []
      : entries.cellsUnder(rules.paths.stored(query.under ?? '/'));
  return cells
    .filter(({ subject }) => name === undefined || subject === holder)
    .flatMap(({ path, subject, grants }) => grants.map((grant) => toEntry(path, subject, grant)))
    .sort(byPathThenSubject);
}

/** The order in which entries are listed. */
export function byPathThenSubject(a: Entry, b: Entry): number {
  return byTreeOrder(a.path, b.path) || byBytes(a.subject, b.subject) || byBytes(a.role, b.role);
}
