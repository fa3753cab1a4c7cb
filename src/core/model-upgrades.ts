import { catalogOf, isSystemModel, type Model } from './model.js';

/** Whether the two say the same, in whatever order. */
export function isSameModel(a: Model, b: Model): boolean {
  return isUpgradeOf(a, b) && isUpgradeOf(b, a);
}

/** Whether `newer` has all that `older` has, and differs at most by more privileges, roles, superusers and paths. */
export function isUpgradeOf(newer: Model, older: Model): boolean {
  if (newer === older) return true;
  if ([newer, older].some(isSystemModel)) return false;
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
