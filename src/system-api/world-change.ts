// A system's own changes, and the table of operations that makes them.

import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { quote } from '../base/quote.js';
import { type Fields, isRecord, shapeCheck } from '../base/shape.js';
import { givenFields } from './records.js';

/** A change in a system's own terms, as plain JSON data. Each system's page lists their fields. */
export interface WorldChange {
  readonly op: string;
}

/** Edits the tables `R`, or throws. `fields` are the change's without `op` and undefined ones. `now` is in Unix seconds. */
type Operation<R, F> = (records: R, fields: F, now: number) => void;

/** The operation for each `op` of the changes `C`. */
export type Operations<R, C extends WorldChange> = {
  readonly [Each in C as Each['op']]: Operation<R, Omit<Each, 'op'>>;
};

/** What the change `Op` among `C` has beside its `op`. */
export type ChangeFields<C extends WorldChange, Op extends C['op']> = Omit<Extract<C, { op: Op }>, 'op'>;

/** `run`, behind a check that the change has exactly these `fields`. */
export function operation<R, F>(fields: Fields, run: Operation<R, F>): Operation<R, F> {
  const check = shapeCheck('invalid-change', fields);
  return (records, given, now) => {
    check(given);
    run(records, given, now);
  };
}

/** Hands `change` to its operation. */
export function dispatch<R>(operations: object, records: R, change: WorldChange, now: number): void {
  if (!isRecord(change)) throw new PermtreeError('invalid-change', `expected a change, not ${quote(change)}`);
  const { op, ...fields } = change;
  if (typeof op !== 'string' || !Object.hasOwn(operations, op)) {
    throw new PermtreeError('invalid-change', describeUnknown('op', op, Object.keys(operations)));
  }
  (operations as Record<string, Operation<R, object>>)[op]?.(records, givenFields(fields), now);
}
