import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { type Who, withSubject } from '../../core/described.js';
import { levelsOf } from '../../core/path.js';
import { ANY_CONTEXT, type Place } from '../../core/question.js';
import { boundaryFinder, deadlinesIn, hasChildren, holdersOf, isChecked } from '../../core/reach/boundaries.js';
import { decide } from '../../core/rule.js';
import type { State } from '../../core/state/state.js';
import type { Subject } from '../../core/state/subjects.js';
import { type Formula, formulaOf } from './formula.js';

/** The places and times at which one caller's answers may change. */
export interface Bearings {
  readonly boundaries: readonly string[];
  /** Now, and each deadline after it. */
  readonly times: readonly number[];
  readonly exists: boolean;
  /** From when they fail every check. */
  readonly end: number;
}

/** Reads what callers hold in the subtrees of `roots`, as the state is at the time of asking. */
export class Surveyor {
  readonly state: State;
  readonly #roots: ReadonlySet<string>;
  readonly #aboveRoots: ReadonlySet<string>;
  #spent = 0;

  constructor(state: State, roots: ReadonlySet<string>) {
    this.state = state;
    this.#roots = roots;
    this.#aboveRoots = new Set([...roots].flatMap(levelsOf));
  }

  bearingsOf(whos: readonly Who[]): Bearings[] {
    const { state } = this;
    const findBoundaries = boundaryFinder(state, { keep: (path) => this.#covers(path) });
    const known = new Map<Subject, number[]>();
    const deadlinesOf = (holder: Subject): number[] => {
      const deadlines = known.get(holder) ?? this.#deadlinesOf(holder);
      known.set(holder, deadlines);
      return deadlines;
    };
    return whos.map((who) =>
      withSubject(state, who, (name) => {
        const caller = state.callerOf(name);
        if (caller === undefined) return { boundaries: [], times: [], exists: false, end: 0 };
        const { enabled, expires } = typeof caller === 'number' ? { enabled: true, expires: 0 } : caller;
        const boundaries = [...this.#roots, ...findBoundaries(name)];
        const deadlines = [expires, ...holdersOf(state, name).flatMap(deadlinesOf)].filter(
          (time) => time > state.clock.now,
        );
        this.spend(boundaries.length);
        const end = enabled ? expires || Number.POSITIVE_INFINITY : 0;
        return { boundaries, times: [...new Set([state.clock.now, ...deadlines])], exists: true, end };
      }),
    );
  }

  placesOf(boundaries: readonly string[]): Place[] {
    return [...new Set(boundaries)]
      .filter((path) => isChecked(this.state, path))
      .flatMap((path) =>
        [false, ...(hasChildren(this.state, path) ? [true] : [])].map((isBelow) => ({ path, isBelow })),
      );
  }

  /** The reader is good until the config changes. Unless `isActive`, the caller holds nothing. */
  readerOf(who: Who, isActive: boolean): (place: Place, privilege: string) => Formula {
    const { state } = this;
    const read = (name: string, place: Place, privilege: string): Formula => {
      this.spend(1);
      return formulaOf(decide(state, name, { ...place, privilege, context: ANY_CONTEXT }), place);
    };
    return (place, privilege) =>
      isActive && isChecked(state, place.path) && withSubject(state, who, (name) => read(name, place, privilege));
  }

  spend(steps: number): void {
    this.#spent += steps;
    if (this.#spent <= LIMITS.delegationSteps) return;
    const advice = 'make it in smaller parts, or as someone who holds every privilege there';
    throw new PermtreeError('limit-exceeded', `the change concerns too many people and paths to be judged; ${advice}`);
  }

  /** An entry counts in the area if it lies there or above it, or if a link leads there from below it. */
  #deadlinesOf(holder: Subject): number[] {
    const { state } = this;
    const bears = (path: string): boolean =>
      this.#covers(path) || this.#aboveRoots.has(path) || state.links.parents.under(path).size > 0;
    return deadlinesIn(state.entries.cellsOf(holder).filter(({ path }) => bears(path)));
  }

  #covers(path: string): boolean {
    return levelsOf(path).some((level) => this.#roots.has(level));
  }
}
