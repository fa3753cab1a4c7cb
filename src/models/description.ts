// A model as data, in documents and stores.

import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { catalogOf, defineModel, type Model, type ModelDefinition } from '../engine/model.js';
import { BUILT_IN_MODELS } from './built-in.js';

/** A built-in model goes by its name, because its rules are code. */
export type ModelDescription = string | ModelDefinition;

/** What {@link modelFrom} makes the same model of. */
export function describeModel(model: Model): ModelDescription {
  return BUILT_IN_MODELS.get(model.name) === model ? model.name : { ...model };
}

/** Throws at an unknown name or a malformed definition. */
export function modelFrom(description: unknown): Model {
  if (typeof description !== 'string') return defineModel(description as ModelDefinition);
  const builtIn = BUILT_IN_MODELS.get(description);
  if (builtIn) return builtIn;
  throw new PermtreeError('invalid-model', describeUnknown('name', description, BUILT_IN_MODELS.keys()));
}

/** Whether the two say the same, in whatever order. */
export function isSameModel(a: Model, b: Model): boolean {
  return isUpgradeOf(a, b) && isUpgradeOf(b, a);
}

/** Whether `newer` has all that `older` has, and differs at most by more privileges, roles, superusers and paths. */
export function isUpgradeOf(newer: Model, older: Model): boolean {
  if (newer === older) return true;
  if ([newer, older].some((model) => BUILT_IN_MODELS.get(model.name) === model)) return false;
  const hasAll = (more: readonly string[] | undefined, fewer: readonly string[] | undefined): boolean =>
    more && fewer ? fewer.every((each) => more.includes(each)) : more === fewer;
  const shapesOf = (model: Model): readonly string[] | undefined => catalogOf(model).rules.declared?.shapes;
  return (
    newer.name === older.name &&
    newer.inheritance === older.inheritance &&
    (older.delegation === undefined || newer.delegation === older.delegation) &&
    hasAll(newer.privileges, older.privileges) &&
    hasAll(newer.superusers, older.superusers) &&
    hasAll(shapesOf(newer), shapesOf(older)) &&
    Object.entries(older.roles).every(
      ([role, held]) => Object.hasOwn(newer.roles, role) && hasAll(newer.roles[role], held),
    )
  );
}
