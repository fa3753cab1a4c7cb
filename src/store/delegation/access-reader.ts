import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import {
  ANY_CONTEXT,
  boundaryFinder,
  deadlinesIn,
  decide,
  type EngineView,
  hasChildren,
  isChecked,
  levelsOf,
  type Place,
  type Subject,
  subjectsOfCaller,
  type Who,
  withSubject,
} from '../../core/index.js';
import { type Formula, formulaOf } from './formula.js';

/** The places and times at which one caller's answers may change. */
export interface ChangePoints {
  readonly boundaries: readonly string[];
  /** Now, and each deadline after it. */
  readonly times: readonly number[];
  readonly exists: boolean;
  /** From when they fail every check. */
  readonly end: number;
}

/** Reads what callers hold in the subtrees of `roots`, as the state is at the time of asking. */
export class AccessReader {
  readonly view: EngineView;
  readonly #roots: ReadonlySet<string>;
  readonly #aboveRoots: ReadonlySet<string>;
  #steps = 0;

  constructor(view: EngineView, roots: ReadonlySet<string>) {
    this.view = view;
    this.#roots = roots;
    this.#aboveRoots = new Set([...roots].flatMap(levelsOf));
  }

  findChangePoints(whos: readonly Who[]): ChangePoints[] {
    const { view } = this;
    const findBoundaries = boundaryFinder(view, { keep: (path) => this.#covers(path) });
    const known = new Map<Subject, number[]>();
    const deadlinesOf = (holder: Subject): number[] => {
      const deadlines = known.get(holder) ?? this.#deadlinesOf(holder);
      known.set(holder, deadlines);
      return deadlines;
    };
    return whos.map((who) =>
      withSubject(view, who, (name) => {
        const caller = view.callerOf(name);
        if (caller === undefined) return { boundaries: [], times: [], exists: false, end: 0 };
        const { enabled, expires } = typeof caller === 'number' ? { enabled: true, expires: 0 } : caller;
        const boundaries = [...this.#roots, ...findBoundaries(name)];
        const deadlines = [expires, ...subjectsOfCaller(view, name).flatMap(deadlinesOf)].filter(
          (time) => time > view.clock.now,
        );
        this.countSteps(boundaries.length);
        const end = enabled ? expires || Number.POSITIVE_INFINITY : 0;
        return { boundaries, times: [...new Set([view.clock.now, ...deadlines])], exists: true, end };
      }),
    );
  }

  placesAt(boundaries: readonly string[]): Place[] {
    return [...new Set(boundaries)]
      .filter((path) => isChecked(this.view, path))
      .flatMap((path) =>
        [false, ...(hasChildren(this.view, path) ? [true] : [])].map((isBelow) => ({ path, isBelow })),
      );
  }

  /** The reader is good until the config changes. Unless `isActive`, the caller holds nothing. */
  readerFor(who: Who, isActive: boolean): (place: Place, privilege: string) => Formula {
    const { view } = this;
    const read = (name: string, place: Place, privilege: string): Formula => {
      this.countSteps(1);
      return formulaOf(decide(view, name, { ...place, privilege, context: ANY_CONTEXT }), place);
    };
    return (place, privilege) =>
      isActive && isChecked(view, place.path) && withSubject(view, who, (name) => read(name, place, privilege));
  }

  countSteps(steps: number): void {
    this.#steps += steps;
    if (this.#steps <= LIMITS.delegationSteps) return;
    const advice = 'make it in smaller parts, or as someone who holds every privilege there';
    throw new PermtreeError('limit-exceeded', `the change concerns too many people and paths to be judged; ${advice}`);
  }

  /** An entry counts in the area if it lies there or above it, or if a link leads there from below it. */
  #deadlinesOf(holder: Subject): number[] {
    const { view } = this;
    const affectsArea = (path: string): boolean =>
      this.#covers(path) || this.#aboveRoots.has(path) || view.links.parents.under(path).size > 0;
    return deadlinesIn(view.entries.cellsOf(holder).filter(({ path }) => affectsArea(path)));
  }

  #covers(path: string): boolean {
    return levelsOf(path).some((level) => this.#roots.has(level));
  }
}
