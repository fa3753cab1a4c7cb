import { ABSENT, type Missing, type Model, poolPath, segmentsOf } from '../../core/index.js';

/** Whether `path` was built from a parameter that the call lacks. */
export function hasAbsentSegment(path: string): boolean {
  return segmentsOf(path).includes(ABSENT);
}

/**
 * Orders alternatives, the least powerful first: a privilege on a pool (an alternative only where the call names the
 * pool), then one on a deeper path, then one that more built-in roles have.
 */
export function byLeastPower({ roles }: Model): (a: Missing, b: Missing) => number {
  const commonness = new Map<string, number>();
  for (const privilege of Object.values(roles).flat()) commonness.set(privilege, (commonness.get(privilege) ?? 0) + 1);
  const depth = (path: string): number => (hasAbsentSegment(path) ? -1 : segmentsOf(path).length);
  const pool = (path: string): number => Number(path.startsWith(poolPath('')) && !hasAbsentSegment(path));
  return (a, b) =>
    pool(b.path) - pool(a.path) ||
    depth(b.path) - depth(a.path) ||
    (commonness.get(b.privilege) ?? 0) - (commonness.get(a.privilege) ?? 0);
}
