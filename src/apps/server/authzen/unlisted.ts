// Stand-ins for the resources that a config does not name, to tell whether a search's list is the whole answer.

import { segmentsOf } from '../../../base/segment.js';
import { type Rules, UNNAMED_ID, UNNAMED_UUID } from '../../../core/index.js';

/** A last segment for each kind of child that `parent` may have. For a path that can have none, one that is refused. */
export function childrenToTry({ declared, fixedChildren }: Rules, parent: string): string[] {
  if (!declared) return [UNNAMED_ID, ...(fixedChildren?.(parent) ?? [])];
  const depth = segmentsOf(parent).length;
  // A shape has a literal as it is written, and a placeholder as a sign that is valid in no path.
  const literals = new Set(declared.shapes.flatMap((shape) => segmentsOf(shape)[depth] ?? []));
  const fitting = [UNNAMED_ID, UNNAMED_UUID, ...literals].filter((child) => declared.read(`${parent}/${child}`) !== '');
  return fitting.length > 0 ? fitting : [UNNAMED_ID];
}
