import { knownPaths } from '../engine/listing.js';
import { byTreeOrder } from '../engine/path.js';
import type { Context } from '../engine/policies/policy.js';
import { type Engine, stateOf } from '../engine.js';
import { unnamedChildOf } from './unnamed.js';

/** The answer of `whereCan`. */
interface Reach {
  /** Of the paths that the config names, those for which `can` is true. */
  readonly paths: readonly string[];
  /** The paths on whose other children, which the config does not name, it is true too. */
  readonly below: readonly string[];
}

/** Where `subject` holds `privilege`. */
export function whereCan<P extends string>(
  engine: Engine<P>,
  subject: string,
  privilege: NoInfer<P>,
  context?: Context,
): Reach {
  const state = stateOf(engine);
  const known = [...knownPaths(state).add('/')].sort(byTreeOrder);
  return {
    paths: engine.filter(subject, known, privilege, context),
    below: known.filter(
      (path) => !state.rules.isLeaf(path) && engine.can(subject, unnamedChildOf(path), privilege, context),
    ),
  };
}
