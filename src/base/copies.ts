// A program can get the package twice: by `import` and by `require`, or in two versions. An engine, a model and a store
// work only with the copy that made them, so each is marked, and another copy says so.

import { PermtreeError } from './errors.js';

const MAKER = Symbol.for('permtree.maker');
const THIS_COPY = {};

/** Marks `value` as made by this copy of the package. */
export function markAsOurs<T extends object>(value: T): T {
  return Object.defineProperty(value, MAKER, { value: THIS_COPY });
}

/** For a value that is about to be refused. Throws if the cause is that another copy made it. */
export function refuseIfForeign(value: unknown, what: string): void {
  if ((Object(value)[MAKER] ?? THIS_COPY) === THIS_COPY) return;
  const advice = 'load permtree only by import or only by require, and see that `npm ls permtree` shows one version';
  throw new PermtreeError('invalid-argument', `${what} comes from another copy of permtree; ${advice}`);
}

// `instanceof PermtreeError` holds for the errors of any copy. Subclasses are told apart as usual.
Object.defineProperty(PermtreeError, Symbol.hasInstance, {
  value(this: unknown, value: unknown): boolean {
    const isOfThisCopy = Function.prototype[Symbol.hasInstance].call(this, value);
    return isOfThisCopy || (this === PermtreeError && (value as Error | undefined)?.name === 'PermtreeError');
  },
});
