// The routes of an app, and whatever else in it answers requests. Express has no public list of them.

import { METHODS } from 'node:http';
import { WILDCARD } from '../../core/index.js';
import { type Fault, invalidRoute } from '../pipeline/declaration.js';
import { pathProblem, ruleOn } from '../pipeline/middleware.js';
import { isErrorHandler, type Layer, mountPath, type Route, type Router, routerOf } from './layers.js';
import { wrapSteps } from './steps.js';

const UNGUARDED =
  "no guard comes before its handler; give it one (a check, or user: 'all', 'world' or 'root'), or its router one without a path";
const HIDDEN =
  'Express hides the routes of an app that is mounted in another; mount `express.Router().use(app)` in its place';

const ANSWERING =
  "it may answer requests, and no guard comes before it; mount one with it, as in use(PATH, guard({ user: 'world' }), ...)";

export function faultsOf(app: object): Fault[] {
  const router = routerOf(app);
  if (!router) throw invalidRoute('checkRoutes takes an Express app or router');
  return faultsIn(router, false, '');
}

/** `above` only shows that there is a start to the path. A router `isPassedOn` from if a later step outside it has its paths. */
function faultsIn({ stack, mergeParams }: Router, isInGuarded: boolean, above: string, isPassedOn = false): Fault[] {
  wrapSteps(stack[0]);
  const guardedPaths = new Set<string | undefined>(isInGuarded ? [''] : []);
  return stack.flatMap((layer, at): Fault[] => {
    if (layer.route) return faultsOn(layer.route, guardedPaths.has(''), mergeParams === true, above);
    const [path, rule] = [mountPath(layer), ruleOn(layer.handle)];
    const fault = (message: string): Fault[] => [{ method: 'ALL', url: `${above}${path ?? '...'}/*`, message }];
    if (rule) {
      if (path !== undefined && !isForNextStepOnly(stack, at, above === '')) guardedPaths.add(path);
      const problem = path === '' && !mergeParams && pathProblem(rule, []);
      return problem ? fault(problem) : [];
    }
    const before = stack[at - 1];
    const followsGuard = before && path !== undefined && ruleOn(before.handle) && mountPath(before) === path;
    const isGuarded = followsGuard || guardedPaths.has('') || guardedPaths.has(path);
    const router = routerOf(layer.handle);
    if (router)
      return faultsIn(
        router,
        isGuarded,
        path === '' ? above : '...',
        hasLaterStep(layer, stack.slice(at + 1), isPassedOn),
      );
    if (isGuarded || isErrorHandler(layer)) return [];
    if (layer.name === 'mounted_app') return fault(HIDDEN);
    return answers(layer, stack.slice(at + 1), above === '' || isPassedOn) ? fault(ANSWERING) : [];
  });
}

/**
 * Whether a step that `use` has mounted may answer requests. One that does not take `next` does, and so does
 * `express.static`. Any other is middleware if it is for the whole app, or if a `later` step is for its paths.
 */
function answers(layer: Layer, later: readonly Layer[], isPassedOn: boolean): boolean {
  if (ruleOn(layer.handle) || isErrorHandler(layer) || layer.route || routerOf(layer.handle)) return false;
  if ([1, 2].includes(layer.handle.length) || layer.name === 'serveStatic') return true;
  return mountPath(layer) !== undefined && !hasLaterStep(layer, later, isPassedOn);
}

/** Whether a `later` step may be for the paths of a mounted one. */
function hasLaterStep(layer: Layer, later: readonly Layer[], isPassedOn: boolean): boolean {
  const mounts = (mountPath(layer) ?? '').split(/[,|]/);
  if (isPassedOn && mounts.includes('')) return true;
  const isBelow = (path: string | RegExp): boolean =>
    typeof path !== 'string' || mounts.includes(path) || layer.match(path.replace(/\{.*/, '')) !== false;
  return (
    pathsIn(later).some(isBelow) ||
    later.some((each) => routerOf(each.handle) && mountPath(each) && mounts.some((mount) => each.match(mount)))
  );
}

/** A public guard that is mounted with a path, or just before a step that answers, makes no other step public. */
function isForNextStepOnly(stack: readonly Layer[], at: number, isAtRoot: boolean): boolean {
  const [guard, next, ...later] = stack.slice(at) as [Layer, ...Layer[]];
  if (ruleOn(guard.handle)?.requirement.test !== 'world') return false;
  return mountPath(guard) !== '' || (next !== undefined && answers(next, later, isAtRoot));
}

/** The paths of the routes in `stack`, and of the other steps that a request could end at. */
function pathsIn(stack: readonly Layer[]): (string | RegExp)[] {
  return stack.flatMap((layer) => {
    if (layer.route) return [layer.route.path].flat();
    if (ruleOn(layer.handle) || isErrorHandler(layer)) return [];
    const path = mountPath(layer) ?? '';
    return [path, ...pathsIn(routerOf(layer.handle)?.stack ?? []).map((below) => path + below)];
  });
}

function faultsOn({ path, stack }: Route, isGuarded: boolean, inheritsParams: boolean, above: string): Fault[] {
  const methods = new Set(stack.map(({ method }) => method));
  // `app.all` adds the same steps for each method.
  const isForAll = methods.size >= METHODS.length;
  return [path].flat().flatMap((url) =>
    [...methods].flatMap((method) => {
      const steps = stack.filter((each) => [undefined, method].includes(each.method) && !isErrorHandler(each));
      const handler = steps.findIndex((each) => isHandler(each, stack));
      const isCovered = isGuarded || handler < 0 || steps.slice(0, handler).some(({ handle }) => ruleOn(handle));
      const rules =
        typeof url === 'string' && !inheritsParams ? steps.flatMap(({ handle }) => ruleOn(handle) ?? []) : [];
      const misfits = rules.map((rule) => pathProblem(rule, namesIn(withoutOptional(`${url}`)), namesIn(`${url}`)));
      const messages = [isCovered ? undefined : UNGUARDED, ...misfits].filter((message) => message !== undefined);
      const shown = method === undefined || isForAll ? 'ALL' : method.toUpperCase();
      return messages.map((message) => ({ method: shown, url: `${above}${url}`, message }));
    }),
  );
}

/** A function that takes the request but not `next` answers. So does the last for its method, and the last of the route. */
function isHandler(step: Layer, stack: readonly Layer[]): boolean {
  if (ruleOn(step.handle)) return false;
  const later = stack.slice(stack.indexOf(step) + 1).filter((each) => !ruleOn(each.handle) && !isErrorHandler(each));
  const isLast = !later.some(({ method }) => step.method === undefined || method === step.method);
  return isLast || [1, 2].includes(step.handle.length);
}

/** Version 4 writes `:id?`, and version 5 `{/:id}`. */
function withoutOptional(url: string): string {
  return url.replace(/:\w+(?:\([^)]*\))?\?|\{[^}]*\}+/g, '');
}

function namesIn(url: string): string[] {
  const named = Array.from(
    url.matchAll(/[:*](?:"([^"]+)"|([\p{ID_Continue}$]+))/gu),
    ([, quoted, bare]) => `${quoted ?? bare}`,
  );
  return url.split('*').length === 2 ? [...named, WILDCARD] : named;
}
