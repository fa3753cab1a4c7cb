import {
  type Context,
  type EngineView,
  Holdings,
  type Missing,
  subjectsOfCaller,
  tryChanges,
} from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { type Boundaries, type Readings, readAll } from '../compare/boundaries.js';
import { Comparison, type Difference } from '../compare/comparison.js';
import { PathIndex } from '../compare/path-index.js';
import { hasAbsentSegment } from './least-power.js';

/** The privileges that the changes are meant to grant. The differences omit them, to show only side effects. */
interface Goal {
  /** The first subject is the one that must get them. */
  readonly subjects: readonly string[];
  readonly needs: readonly Missing[];
}

interface Preview {
  /** Whether the goal is met after the changes. */
  readonly succeeds: boolean;
  readonly differences: readonly Difference[];
}

/** Who gains and loses what by `changes`, which are applied to the engine and undone. Throws if they are invalid. */
export function previewChanges(
  view: EngineView,
  changes: readonly Proposal[],
  context: Context | undefined,
  goal?: Goal,
): Preview {
  const [index, holdings, comparison] = [
    new PathIndex([view], view.rules),
    new Holdings(view, context),
    new Comparison(),
  ];
  const byCaller = new Map<string, Boundaries>();
  const touched = new Set(changes.map((change) => ('subject' in change ? change.subject : change.id)));
  for (const caller of view.callers.keys()) {
    const holders = subjectsOfCaller(view, caller)
      .map(({ name }) => name)
      .filter((name) => touched.has(name));
    if (holders.length === 0) continue;
    const own = changes.filter((change) => holders.includes('subject' in change ? change.subject : change.id));
    const seeds = [
      ...own.map((change) => ('path' in change ? change.path : '/')),
      ...needsFor(caller, goal).map(({ path }) => path),
    ];
    byCaller.set(caller, index.boundariesFor(caller, [seeds.map((path) => index.at(path))]));
  }

  const readCallers = (assumed?: Goal): Readings[] =>
    Array.from(byCaller, ([caller, boundaries]) => {
      const [heldOn, asked] = [holdings.of(caller), needsFor(caller, assumed)];
      return readAll(boundaries, (path) => {
        const here = asked.filter((need) => need.path === path).map(({ privilege }) => privilege);
        return here.length === 0 ? heldOn(path) : holdings.setOf([...heldOn(path), ...here]);
      });
    });
  const before = readCallers(goal);
  return tryChanges(view, changes, () => {
    const after = readCallers();
    for (const [at, [caller, boundaries]] of [...byCaller].entries())
      comparison.add([caller], boundaries, before[at] as Readings, after[at] as Readings);
    const heldOn = holdings.of(goal?.subjects[0] ?? '');
    const succeeds = (goal?.needs ?? []).every(({ path, privilege }) => heldOn(path).includes(privilege));
    return { succeeds, differences: comparison.differences() };
  });
}

/** A need that names no object is met on all such objects, so it stays in the differences. */
function needsFor(caller: string, goal: Goal | undefined): readonly Missing[] {
  return goal?.subjects.includes(caller) ? goal.needs.filter(({ path }) => !hasAbsentSegment(path)) : [];
}
