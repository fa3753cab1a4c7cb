// While an error is pending, Express passes over whole routes and routers, and tells none of their steps.

import type { Request } from 'express';
import type { Rule } from '../pipeline/declaration.js';
import { ruleOn } from '../pipeline/middleware.js';
import { type Layer, routerOf } from './layers.js';

/** The rules of the guards that `request` would have met before the step `later`, had there been no error. */
export function rulesBefore(later: Layer, request: Request): Rule[] {
  const stack = routerOf(request.app)?.stack ?? [];
  const mounts = request.baseUrl.split('/');
  // An app that is mounted in another sees only the end of `baseUrl`, and Express does not tell how much.
  return mounts.flatMap((_, at) => {
    const path = ['', ...mounts.slice(at + 1)].join('/') + request.path;
    const steps = stepsFor(stack, request.method.toLowerCase(), path);
    return steps.slice(0, steps.indexOf(later) + 1).flatMap(({ handle }) => ruleOn(handle) ?? []);
  });
}

function stepsFor(stack: readonly Layer[], method: string, path: string): Layer[] {
  const methods = [undefined, method, method === 'head' ? 'get' : method];
  return stack.flatMap((layer) => {
    const start = matchedStart(layer, path);
    if (start === undefined) return [];
    if (layer.route) return layer.route.stack.filter((step) => methods.includes(step.method));
    const inner = routerOf(layer.handle);
    return inner ? stepsFor(inner.stack, method, path.slice(start.length).replace(/^\/?/, '/')) : [layer];
  });
}

/** The start of `path` that the layer is mounted at. A parameter that cannot be decoded matches too. */
function matchedStart(layer: Layer, path: string): string | undefined {
  try {
    const match = layer.match(path);
    return match ? (match === true ? layer : match).path : undefined;
  } catch {
    return path.includes('%') ? matchedStart(layer, path.replaceAll('%', '_')) : '';
  }
}
