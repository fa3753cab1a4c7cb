import { type Context, type EngineView, Holdings, holdersOf, type Missing, tryChanges } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { type Boundaries, type Readings, readAll } from '../compare/boundaries.js';
import { Comparison, type Difference } from '../compare/comparison.js';
import { PathIndex } from '../compare/path-index.js';
import { isIncomplete } from './cost.js';

/** What a caller asks for. It is left out of the differences, which then tell what else happens. */
interface Request {
  /** The first is the one who must succeed. */
  readonly subjects: readonly string[];
  readonly needs: readonly Missing[];
}

interface Trial {
  /** Whether the request is granted afterwards. */
  readonly succeeds: boolean;
  readonly differences: readonly Difference[];
}

/** Tries changes to entries, accounts and new roles on the engine itself, and undoes them. Throws if they are invalid. */
export function tryOut(
  view: EngineView,
  changes: readonly Proposal[],
  context: Context | undefined,
  request?: Request,
): Trial {
  const [atlas, holdings, comparison] = [
    new PathIndex([view], view.rules),
    new Holdings(view, context),
    new Comparison(),
  ];
  const routes = new Map<string, Boundaries>();
  const touched = new Set(changes.map((change) => ('subject' in change ? change.subject : change.id)));
  for (const caller of view.callers.keys()) {
    const holders = holdersOf(view, caller)
      .map(({ name }) => name)
      .filter((name) => touched.has(name));
    if (holders.length === 0) continue;
    const own = changes.filter((change) => holders.includes('subject' in change ? change.subject : change.id));
    const seeds = [
      ...own.map((change) => ('path' in change ? change.path : '/')),
      ...askedOf(caller, request).map(({ path }) => path),
    ];
    routes.set(caller, atlas.boundariesFor(caller, [seeds.map((path) => atlas.at(path))]));
  }

  const surveyAll = (assumed?: Request): Readings[] =>
    Array.from(routes, ([caller, route]) => {
      const [heldOn, asked] = [holdings.of(caller), askedOf(caller, assumed)];
      return readAll(route, (path) => {
        const here = asked.filter((need) => need.path === path).map(({ privilege }) => privilege);
        return here.length === 0 ? heldOn(path) : holdings.setOf([...heldOn(path), ...here]);
      });
    });
  const before = surveyAll(request);
  return tryChanges(view, changes, () => {
    const after = surveyAll();
    for (const [at, [caller, route]] of [...routes].entries())
      comparison.add([caller], route, before[at] as Readings, after[at] as Readings);
    const heldOn = holdings.of(request?.subjects[0] ?? '');
    const succeeds = (request?.needs ?? []).every(({ path, privilege }) => heldOn(path).includes(privilege));
    return { succeeds, differences: comparison.differences() };
  });
}

/** A need on no one object is met on all of its kind, which is worth telling. */
function askedOf(caller: string, request: Request | undefined): readonly Missing[] {
  return request?.subjects.includes(caller) ? request.needs.filter(({ path }) => !isIncomplete(path)) : [];
}
