import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { asking, type Who } from '../../engine/described.js';
import { levelsOf } from '../../engine/path.js';
import { deadlinesIn, hasChildren, holdersOf, isChecked, linkedTo } from '../../engine/reach/landmarks.js';
import { type Assumption, type Region, Verdicts } from '../../engine/reach/verdicts.js';
import type { State } from '../../engine/state/state.js';
import type { Subject } from '../../engine/state/subjects.js';
import { type Formula, formulaOf } from './formula.js';

/** The places and times at which one caller's answers may change. */
export interface Bearings {
  readonly landmarks: readonly string[];
  /** Now, and each deadline after it. */
  readonly times: readonly number[];
  readonly exists: boolean;
  /** From when they fail every check. */
  readonly end: number;
}

const IN_ANY_CONTEXT: Assumption = ({ conditions }) => conditions.length === 0 || undefined;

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
    const known = new Map<Subject, Pick<Bearings, 'landmarks' | 'times'>>();
    const ofHolder = (holder: Subject): Pick<Bearings, 'landmarks' | 'times'> => {
      const bearings = known.get(holder) ?? this.#ofHolder(holder);
      known.set(holder, bearings);
      return bearings;
    };
    return whos.map((who) =>
      asking(state, who, (name) => {
        const caller = state.callerOf(name);
        if (caller === undefined) return { landmarks: [], times: [], exists: false, end: 0 };
        const { enabled, expires } = typeof caller === 'number' ? { enabled: true, expires: 0 } : caller;
        const held = holdersOf(state, name).map(ofHolder);
        const anchors = new Verdicts(state, name, IN_ANY_CONTEXT).anchors.filter((path) => this.#covers(path));
        const landmarks = [...this.#roots, ...held.flatMap((each) => each.landmarks), ...anchors];
        const deadlines = [expires, ...held.flatMap(({ times }) => times)].filter((time) => time > state.clock.now);
        this.spend(landmarks.length);
        const end = enabled ? expires || Number.POSITIVE_INFINITY : 0;
        return { landmarks, times: [...new Set([state.clock.now, ...deadlines])], exists: true, end };
      }),
    );
  }

  regionsOf(landmarks: readonly string[]): Region[] {
    return [...new Set(landmarks)]
      .filter((path) => isChecked(this.state, path))
      .flatMap((path) =>
        [false, ...(hasChildren(this.state, path) ? [true] : [])].map((isBelow) => ({ path, isBelow })),
      );
  }

  /** The reader is good until the config changes. Unless `isActive`, the caller holds nothing. */
  readerOf(who: Who, isActive: boolean): (region: Region, privilege: string) => Formula {
    const { state } = this;
    let verdicts: Verdicts | undefined;
    const read = (name: string, region: Region, privilege: string): Formula => {
      this.spend(1);
      verdicts ??= new Verdicts(state, name, IN_ANY_CONTEXT);
      return formulaOf(verdicts.in(region, privilege), region);
    };
    return (region, privilege) =>
      isActive && isChecked(state, region.path) && asking(state, who, (name) => read(name, region, privilege));
  }

  spend(steps: number): void {
    this.#spent += steps;
    if (this.#spent <= LIMITS.delegationSteps) return;
    const advice = 'make it in smaller parts, or as someone who holds every privilege there';
    throw new PermtreeError('limit-exceeded', `the change concerns too many people and paths to be judged; ${advice}`);
  }

  /** An entry counts in the area if it lies there or above it, or if a link leads there from below it. */
  #ofHolder(holder: Subject): Pick<Bearings, 'landmarks' | 'times'> {
    const { state } = this;
    const cells = state.entries.cellsOf(holder);
    const paths = cells.map(({ path }) => path);
    const bears = (path: string): boolean =>
      this.#covers(path) || this.#aboveRoots.has(path) || state.links.parents.under(path).size > 0;
    return {
      landmarks: [...paths, ...linkedTo(state, paths)].filter((path) => this.#covers(path)),
      times: deadlinesIn(cells.filter(({ path }) => bears(path))),
    };
  }

  #covers(path: string): boolean {
    return levelsOf(path).some((level) => this.#roots.has(level));
  }
}
