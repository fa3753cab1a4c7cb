import { typedPath } from '../engine/shown-path.js';
import { type Engine, stateOf } from '../engine.js';
import type { Names } from './names.js';
import { systemOf } from './table.js';

/** The names of whatever system `engine` belongs to. */
export function namesOf(engine: Engine): Names {
  const { rules } = stateOf(engine);
  return {
    subjectOf: (typed) => typed,
    pathOf: (typed) => typedPath(rules, typed),
    ...systemOf(engine.model).namesIn?.(engine),
  };
}
