import {
  answerBelow,
  type Boundary,
  byTreeOrder,
  type Context,
  type Engine,
  type GlobFilter,
  hasChildren,
  isChecked,
  knownPaths,
  outline,
  toGlobFilter,
  viewOf,
  type Who,
  withSubject,
} from '../core/index.js';

/** A path on which, or below which, the answer differs from the inherited one. */
export interface ReachBoundary {
  readonly path: string;
  readonly on: boolean;
  /** The answer below `path`, down to the next boundaries. A filter has globs, or `regex:SOURCE` where no glob fits. */
  readonly below: boolean | GlobFilter;
}

/** The answer of `whereCan`. */
export interface Reach {
  /** The paths named in the config for which `can` is true. */
  readonly paths: readonly string[];
  /** The paths below which `can` is true for every path that the config does not name. */
  readonly below: readonly string[];
  /** The whole answer, with its exceptions, in tree order. Outside these boundaries the answer is no. */
  readonly boundaries: readonly ReachBoundary[];
}

/** Where `subject` holds `privilege`. */
export function whereCan<P extends string>(
  engine: Engine<P>,
  subject: Who,
  privilege: NoInfer<P>,
  context?: Context,
): Reach {
  const view = viewOf(engine);
  return view.clock.still(() => {
    const changes = withSubject(view, subject, (name) => outline(view, name, privilege, context));
    const byPath = new Map(changes.map((turn) => [turn.path, turn]));
    const known = [...new Set(['/', ...knownPaths(view), ...byPath.keys()])].sort(byTreeOrder);
    const isOpenBelow = (path: string): boolean =>
      answerBelow(byPath, path) === true &&
      isChecked(view, path) &&
      hasChildren(view, path) &&
      !view.rules.isLeaf(path);
    return {
      paths: engine.filter(subject, known, privilege, context),
      below: known.filter(isOpenBelow),
      boundaries: changes.map(toBoundary),
    };
  });
}

function toBoundary({ path, on, below }: Boundary): ReachBoundary {
  return { path, on, below: typeof below === 'boolean' ? below : toGlobFilter(below) };
}
