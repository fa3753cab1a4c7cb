// The arguments of a request: checked, and put in the engine's terms.

import { decimal } from '../../base/decimal.js';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Field, flag, optional, record, shapeCheck } from '../../base/shape.js';
import { type ObjectType, type Right, requireRight, requireType } from './catalog.js';
import { exempt, type OpenNebulaPrivilege } from './model.js';
import { pathOf } from './paths.js';
import type { ObjectRef } from './world.js';

/** What a request is about: an object, or for CREATE a type alone. */
export interface Target {
  readonly type: ObjectType;
  readonly id?: number | null;
}

/** How a request is made. */
export interface RequestOptions {
  /** For the requests that no lock stops, such as showing an object. */
  readonly lockExempt?: boolean;
}

const checkOptions = shapeCheck('invalid-argument', { lockExempt: optional(flag) });
const integer: Field = { expected: 'a whole number', accepts: Number.isInteger };

/** The engine's subject for a user's id. */
export function requestSubject(user: number): string {
  requireArgument('the user', integer, user);
  return decimal(user);
}

/** The engine's privilege for a right. */
export function requestPrivilege(right: Right, options: RequestOptions | undefined): OpenNebulaPrivilege {
  requireRight(right);
  if (options !== undefined) checkOptions(options);
  return options?.lockExempt && right !== 'CREATE' ? exempt(right) : right;
}

/** The path on which `right` is asked: that of a type for CREATE, else that of an object. */
export function requestPath(right: Right, target: Target): string {
  if (right !== 'CREATE') return objectPath(target);
  requireTarget(target);
  if (target.id === undefined || target.id === null) return targetPath(target);
  throw new PermtreeError('invalid-argument', `CREATE is asked of a type, so it takes no id, not ${quote(target.id)}`);
}

/** The path of an object, or without an id that of its type. */
export function targetPath(target: Target): string {
  requireTarget(target);
  return target.id === undefined || target.id === null ? `/${target.type}` : objectPath(target);
}

/** The path of an object, which need not exist. */
export function objectPath(target: Target): string {
  requireTarget(target);
  requireArgument("the object's id", integer, target.id);
  return pathOf(target as ObjectRef);
}

function requireTarget(target: Target): void {
  requireArgument('the target', record, target);
  requireType(target.type);
}

/** Throws unless `value` is what the field expects. */
export function requireArgument(name: string, { expected, accepts }: Field, value: unknown): void {
  if (!accepts(value)) throw new PermtreeError('invalid-argument', `${name} must be ${expected}, not ${quote(value)}`);
}
