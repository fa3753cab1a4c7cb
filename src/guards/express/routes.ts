// The routes of an app, and whatever else in it answers requests. Express has no public list of them.

import { METHODS } from 'node:http';
import { WILDCARD } from '../../core/index.js';
import { findPathProblem, getRouteCheck } from '../pipeline/middleware.js';
import { invalidRoute, type RouteFault } from '../pipeline/route-check.js';
import { wrapLayers } from './dispatch.js';
import { getMountPath, getRouter, isErrorHandler, type Layer, type Route, type Router } from './layers.js';

const UNGUARDED =
  "no guard comes before its handler; give it one (a check, or user: 'all', 'world' or 'root'), or its router one without a path";
const MOUNTED_APP =
  'Express hides the routes of an app that is mounted in another; mount `express.Router().use(app)` in its place';

const UNGUARDED_MOUNT =
  "it may answer requests, and no guard comes before it; mount one with it, as in use(PATH, guard({ user: 'world' }), ...)";

/** The routes and mounted layers of an app or router that lack a guard, or whose guard does not fit their path. */
export function findFaults(app: object): RouteFault[] {
  const router = getRouter(app);
  if (!router) throw invalidRoute('checkRoutes takes an Express app or router');
  return findRouterFaults(router, false, '');
}

/**
 * `prefix` is `''` at the app's root and `'...'` below a mount path. `continuesOutside` says that a later layer outside this
 * router serves the router's paths too.
 */
function findRouterFaults(
  { stack, mergeParams }: Router,
  isInGuarded: boolean,
  prefix: string,
  continuesOutside = false,
): RouteFault[] {
  wrapLayers(stack[0]);
  const guardedPaths = new Set<string | undefined>(isInGuarded ? [''] : []);
  return stack.flatMap((layer, at): RouteFault[] => {
    if (layer.route) return findRouteFaults(layer.route, guardedPaths.has(''), mergeParams === true, prefix);
    const [path, rule] = [getMountPath(layer), getRouteCheck(layer.handle)];
    const fault = (message: string): RouteFault[] => [{ method: 'ALL', url: `${prefix}${path ?? '...'}/*`, message }];
    if (rule) {
      if (path !== undefined && !coversNextLayerOnly(stack, at, prefix === '')) guardedPaths.add(path);
      const problem = path === '' && !mergeParams && findPathProblem(rule, []);
      return problem ? fault(problem) : [];
    }
    const before = stack[at - 1];
    const followsGuard = before && path !== undefined && getRouteCheck(before.handle) && getMountPath(before) === path;
    const isGuarded = followsGuard || guardedPaths.has('') || guardedPaths.has(path);
    const router = getRouter(layer.handle);
    if (router)
      return findRouterFaults(
        router,
        isGuarded,
        path === '' ? prefix : '...',
        hasLaterLayer(layer, stack.slice(at + 1), continuesOutside),
      );
    if (isGuarded || isErrorHandler(layer)) return [];
    if (layer.name === 'mounted_app') return fault(MOUNTED_APP);
    return mayAnswer(layer, stack.slice(at + 1), prefix === '' || continuesOutside) ? fault(UNGUARDED_MOUNT) : [];
  });
}

/**
 * Whether a layer that `use` has mounted may answer requests. One that does not take `next` does, and so does
 * `express.static`. Any other is middleware if it is for the whole app, or if a `later` layer is for its paths.
 */
function mayAnswer(layer: Layer, later: readonly Layer[], continuesOutside: boolean): boolean {
  if (getRouteCheck(layer.handle) || isErrorHandler(layer) || layer.route || getRouter(layer.handle)) return false;
  if ([1, 2].includes(layer.handle.length) || layer.name === 'serveStatic') return true;
  return getMountPath(layer) !== undefined && !hasLaterLayer(layer, later, continuesOutside);
}

/** Whether a `later` layer may be for the paths of a mounted one. */
function hasLaterLayer(layer: Layer, later: readonly Layer[], continuesOutside: boolean): boolean {
  const mounts = (getMountPath(layer) ?? '').split(/[,|]/);
  if (continuesOutside && mounts.includes('')) return true;
  const isBelow = (path: string | RegExp): boolean =>
    typeof path !== 'string' || mounts.includes(path) || layer.match(path.replace(/\{.*/, '')) !== false;
  return (
    listPaths(later).some(isBelow) ||
    later.some((each) => getRouter(each.handle) && getMountPath(each) && mounts.some((mount) => each.match(mount)))
  );
}

/** A public guard that is mounted with a path, or just before a layer that answers, makes no other layer public. */
function coversNextLayerOnly(stack: readonly Layer[], at: number, isAtRoot: boolean): boolean {
  const [guard, next, ...later] = stack.slice(at) as [Layer, ...Layer[]];
  if (getRouteCheck(guard.handle)?.requirement.test !== 'world') return false;
  return getMountPath(guard) !== '' || (next !== undefined && mayAnswer(next, later, isAtRoot));
}

/** The paths of the routes in `stack`, and of the other layers that a request could end at. */
function listPaths(stack: readonly Layer[]): (string | RegExp)[] {
  return stack.flatMap((layer) => {
    if (layer.route) return [layer.route.path].flat();
    if (getRouteCheck(layer.handle) || isErrorHandler(layer)) return [];
    const path = getMountPath(layer) ?? '';
    return [path, ...listPaths(getRouter(layer.handle)?.stack ?? []).map((below) => path + below)];
  });
}

function findRouteFaults(
  { path, stack }: Route,
  isGuarded: boolean,
  inheritsParams: boolean,
  prefix: string,
): RouteFault[] {
  const methods = new Set(stack.map(({ method }) => method));
  // `app.all` adds the same layers for each method.
  const isForAll = methods.size >= METHODS.length;
  return [path].flat().flatMap((url) =>
    [...methods].flatMap((method) => {
      const layers = stack.filter((each) => [undefined, method].includes(each.method) && !isErrorHandler(each));
      const handler = layers.findIndex((each) => isHandler(each, stack));
      const isCovered =
        isGuarded || handler < 0 || layers.slice(0, handler).some(({ handle }) => getRouteCheck(handle));
      const rules =
        typeof url === 'string' && !inheritsParams ? layers.flatMap(({ handle }) => getRouteCheck(handle) ?? []) : [];
      const problems = rules.map((rule) =>
        findPathProblem(rule, listParameterNames(withoutOptional(`${url}`)), listParameterNames(`${url}`)),
      );
      const messages = [isCovered ? undefined : UNGUARDED, ...problems].filter((message) => message !== undefined);
      const shown = method === undefined || isForAll ? 'ALL' : method.toUpperCase();
      return messages.map((message) => ({ method: shown, url: `${prefix}${url}`, message }));
    }),
  );
}

/** A handler is a function that takes the request but not `next`, or the last for its method, or the last of the route. */
function isHandler(layer: Layer, stack: readonly Layer[]): boolean {
  if (getRouteCheck(layer.handle)) return false;
  const later = stack
    .slice(stack.indexOf(layer) + 1)
    .filter((each) => !getRouteCheck(each.handle) && !isErrorHandler(each));
  const isLast = !later.some(({ method }) => layer.method === undefined || method === layer.method);
  return isLast || [1, 2].includes(layer.handle.length);
}

/** Version 4 writes `:id?`, and version 5 `{/:id}`. */
function withoutOptional(url: string): string {
  return url.replace(/:\w+(?:\([^)]*\))?\?|\{[^}]*\}+/g, '');
}

function listParameterNames(url: string): string[] {
  const named = Array.from(
    url.matchAll(/[:*](?:"([^"]+)"|([\p{ID_Continue}$]+))/gu),
    ([, quoted, bare]) => `${quoted ?? bare}`,
  );
  return url.split('*').length === 2 ? [...named, WILDCARD] : named;
}
