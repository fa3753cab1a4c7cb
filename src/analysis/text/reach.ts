import { type EngineView, isWithin, showPath } from '../../core/index.js';
import type { ReachBoundary } from '../where-can.js';
import { indented } from './layout.js';

/** Each boundary on a line, indented below the boundaries that it is an exception to. */
export function reachLines(boundaries: readonly ReachBoundary[], { rules, wording }: EngineView): string[] {
  const open: ReachBoundary[] = [];
  return boundaries.flatMap((boundary) => {
    while (open.length > 0 && !isWithin(boundary.path, open.at(-1)?.path ?? '/')) open.pop();
    const lines = indented(
      boundaryLines(boundary, wording.path(boundary.path), rules.isLeaf(boundary.path)),
      '  '.repeat(open.length),
    );
    open.push(boundary);
    return lines;
  });
}

function boundaryLines({ on, below }: ReachBoundary, place: string, isLeaf: boolean): string[] {
  if (on === below) return [`${on ? '' : 'not '}${place}${isLeaf ? '' : ' and below'}`];
  if (below === false) return [isLeaf ? place : `${place}, but nothing below it`];
  const all = on ? `${place} and below` : `all below ${place}`;
  if (below === true) return [`${all}, but not ${place} itself`];
  const listed = (globs: readonly string[]): string => globs.map(showPath).join(' or ');
  return [
    below.within.length === 0 ? all : `${on ? `${place}, and below it` : `below ${place},`} only`,
    ...indented(below.within.map((globs, at) => `${at === 0 ? 'what fits' : 'and also'} ${listed(globs)}`)),
    ...indented(below.except.map((glob) => `not what fits ${showPath(glob)}`)),
  ];
}
