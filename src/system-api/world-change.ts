// A system's own changes, and what all systems do alike to make them.

import { located, PermtreeError, reworded } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { quote } from '../base/quote.js';
import { type Fields, isRecord, shapeCheck } from '../base/shape.js';
import type { Change, Engine } from '../core/index.js';
import { givenFields } from './records.js';

/** A change in a system's own terms, as plain JSON data. Each system's page lists their fields. */
export interface WorldChange {
  readonly op: string;
}

/** For each `op` of the changes `C`, what makes it on `T`. It is given the other fields, without the undefined ones. */
export type Handlers<T, C extends WorldChange> = {
  readonly [Each in C as Each['op']]: (target: T, fields: Omit<Each, 'op'>, now: number) => void;
};

/** Hands each of `changes` to its handler. Where there are several, an error gets its change's place. */
export function dispatch<T, C extends WorldChange>(
  handlers: Handlers<T, C>,
  target: T,
  changes: readonly WorldChange[],
  now: number,
): void {
  const byOp = handlers as Readonly<Record<string, (target: T, fields: object, now: number) => void>>;
  if (!Array.isArray(changes)) throw invalid(`expected a list of changes, not ${quote(changes)}`);
  for (const [index, change] of changes.entries()) {
    try {
      if (!isRecord(change)) throw invalid(`expected a change, not ${quote(change)}`);
      const { op, ...fields } = change;
      const handler = typeof op === 'string' && Object.hasOwn(byOp, op) ? byOp[op] : undefined;
      if (!handler) throw invalid(describeUnknown('op', op, Object.keys(byOp)));
      handler(target, givenFields(fields), now);
    } catch (error) {
      throw changes.length > 1 ? located(error, `changes[${index}]`) : error;
    }
  }
}

/** `handler`, for changes that have just these `fields`. */
export function shaped<T, F>(
  fields: Fields,
  handler: (target: T, fields: F, now: number) => void,
): (target: T, fields: F, now: number) => void {
  const check = shapeCheck('invalid-change', fields);
  return (target, given, now) => {
    check(given);
    handler(target, given, now);
  };
}

/** Applies what a change to the world means for the config. Its author never saw that list, so no error points into it. */
export function applyDerived<P extends string>(engine: Engine<P>, changes: readonly Change<P>[]): void {
  try {
    engine.apply(changes);
  } catch (error) {
    throw unplaced(error);
  }
}

export const PLACE = /^changes\[(\d+)\]: /;

/** `error` without its place in a list of changes. */
export function unplaced(error: unknown): unknown {
  return error instanceof PermtreeError && PLACE.test(error.message)
    ? reworded(error, error.message.replace(PLACE, ''))
    : error;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
