// While an error is pending, Express passes over whole routes and routers, and calls none of their layers.

import type { Request } from 'express';
import { getRouteCheck } from '../pipeline/middleware.js';
import type { RouteCheck } from '../pipeline/route-check.js';
import { getRouter, type Layer } from './layers.js';

/** The rules of the guards that `request` would have met before the layer `later`, had there been no error. */
export function findRulesBefore(later: Layer, request: Request): RouteCheck[] {
  const stack = getRouter(request.app)?.stack ?? [];
  const mounts = request.baseUrl.split('/');
  // An app that is mounted in another sees only the end of `baseUrl`, and Express does not tell how much.
  return mounts.flatMap((_, at) => {
    const path = ['', ...mounts.slice(at + 1)].join('/') + request.path;
    const layers = listMatchingLayers(stack, request.method.toLowerCase(), path);
    return layers.slice(0, layers.indexOf(later) + 1).flatMap(({ handle }) => getRouteCheck(handle) ?? []);
  });
}

function listMatchingLayers(stack: readonly Layer[], method: string, path: string): Layer[] {
  const methods = [undefined, method, method === 'head' ? 'get' : method];
  return stack.flatMap((layer) => {
    const start = matchStart(layer, path);
    if (start === undefined) return [];
    if (layer.route) return layer.route.stack.filter((each) => methods.includes(each.method));
    const inner = getRouter(layer.handle);
    return inner ? listMatchingLayers(inner.stack, method, path.slice(start.length).replace(/^\/?/, '/')) : [layer];
  });
}

/** The start of `path` that the layer is mounted at. A parameter that cannot be decoded matches too. */
function matchStart(layer: Layer, path: string): string | undefined {
  try {
    const match = layer.match(path);
    return match ? (match === true ? layer : match).path : undefined;
  } catch {
    return path.includes('%') ? matchStart(layer, path.replaceAll('%', '_')) : '';
  }
}
