import type { Change } from '../../core/index.js';
import type { WorldChange } from '../../system-api/world-change.js';
import type { Difference } from '../compare/comparison.js';

/** Changes that have been tried on the engine: they allow what was asked, and take nothing from anyone. */
export interface Fix {
  readonly changes: readonly Change[];
  /** For an engine with a world: the changes in its system's own terms, as a store's `apply` takes them. */
  readonly worldChanges?: readonly WorldChange[];
  /** The changes as shell commands. */
  readonly commands: readonly string[];
  /** What it grants beyond what was asked, and to whom. */
  readonly alsoGrants: readonly Difference[];
  readonly notes: readonly string[];
}
