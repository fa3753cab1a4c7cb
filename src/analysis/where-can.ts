import {
  answerBelow,
  byTreeOrder,
  type Context,
  type Engine,
  type GlobFilter,
  hasChildren,
  isChecked,
  knownPaths,
  outline,
  type Turn,
  toGlobFilter,
  viewOf,
  type Who,
  withSubject,
} from '../core/index.js';

/** A path on which, or below which, the answer is not the one that comes from above. */
export interface Boundary {
  readonly path: string;
  readonly on: boolean;
  /** Down to the next boundaries. A filter has globs, and `regex:SOURCE` where none could say the same. */
  readonly below: boolean | GlobFilter;
}

/** The answer of `whereCan`. */
export interface Reach {
  /** Of the paths that the config names, those for which `can` is true. */
  readonly paths: readonly string[];
  /** The paths below which it is true for all that the config does not name. */
  readonly below: readonly string[];
  /** The whole answer, with its exceptions, in tree order. Outside these it is no. */
  readonly boundaries: readonly Boundary[];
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
    const turns = withSubject(view, subject, (name) => outline(view, name, privilege, context));
    const byPath = new Map(turns.map((turn) => [turn.path, turn]));
    const known = [...new Set(['/', ...knownPaths(view), ...byPath.keys()])].sort(byTreeOrder);
    const isOpenBelow = (path: string): boolean =>
      answerBelow(byPath, path) === true &&
      isChecked(view, path) &&
      hasChildren(view, path) &&
      !view.rules.isLeaf(path);
    return {
      paths: engine.filter(subject, known, privilege, context),
      below: known.filter(isOpenBelow),
      boundaries: turns.map(toBoundary),
    };
  });
}

function toBoundary({ path, on, below }: Turn): Boundary {
  return { path, on, below: typeof below === 'boolean' ? below : toGlobFilter(below) };
}
