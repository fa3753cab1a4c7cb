import { type Engine, stateOf } from '../engine.js';
import { installationOf } from './installation.js';
import { completeNames, type Names } from './names.js';
import { systemOf } from './table.js';

/** The names of the world behind `engine`; or without one, those that its system finds in the config. */
export function namesOf(engine: Engine): Names {
  const state = stateOf(engine);
  return completeNames(state, installationOf(state)?.names ?? systemOf(engine.model).namesIn?.(engine));
}
