// The routes of an app. Hono lists each handler and each middleware by itself, in the order in which they run.

import { getProperty } from '../../base/shape.js';
import { findPathProblem, getRouteCheck } from '../pipeline/middleware.js';
import { invalidRoute, type RouteFault } from '../pipeline/route-check.js';

type Handler = (...args: never[]) => unknown;

interface Layer {
  readonly method: string;
  readonly path: string;
  readonly handler: Handler;
}

const UNGUARDED = "no guard comes before its handler; give it one (a check, or user: 'all', 'world' or 'root')";

/** The routes of an app that lack a guard, or whose guard does not fit their path. */
export function findFaults(app: object): RouteFault[] {
  const routes = getProperty(app, 'routes');
  if (!Array.isArray(routes)) throw invalidRoute('checkRoutes takes a Hono app');
  const layers = routes.map((each: Layer): Layer => ({ ...each, handler: unwrap(each.handler) }));
  const guards: Layer[] = [];
  return layers.flatMap((each, at) => {
    const rule = getRouteCheck(each.handler);
    if (rule) guards.push(each);
    const isOpen = !rule && isHandler(each, layers.slice(at + 1)) && !guards.some((guard) => covers(guard, each));
    const problem =
      rule &&
      findPathProblem(rule, listParameterNames(each.path.replace(/\/:[^/]*\?/g, '')), listParameterNames(each.path));
    const message = isOpen ? UNGUARDED : problem;
    return message === undefined ? [] : { method: each.method, url: each.path, message };
  });
}

/** Hono wraps the handlers of an inner app that has its own error handler. */
function unwrap(handler: Handler): Handler {
  const inner = Reflect.get(handler, '__COMPOSED_HANDLER');
  return inner ? unwrap(inner) : handler;
}

function listParameterNames(path: string): string[] {
  return path.match(/(?<=\/:)[^/{?]+/g) ?? [];
}

/** A handler is a function that does not take `next`, or the last of a route, unless that is middleware for a later route. */
function isHandler({ method, path, handler }: Layer, later: readonly Layer[]): boolean {
  if (handler.length < 2) return true;
  if (path.endsWith('*') && method === 'ALL')
    return !later.some((each) => !getRouteCheck(each.handler) && mayLieBelow(each.path, path));
  if (method === 'ALL') return !later.some((each) => withoutNames(each.path) === withoutNames(path));
  return later[0]?.method !== method || later[0].path !== path;
}

function mayLieBelow(path: string, wildcard: string): boolean {
  const [own, start] = [path.split('/'), wildcard.split('/').slice(0, -1)];
  return start.every((part, at) => part === own[at] || part.startsWith(':'));
}

function covers(guard: Layer, { method, path }: Layer): boolean {
  const [outer, inner] = [withoutNames(guard.path), withoutNames(path)];
  // A pattern that takes only letters and digits is one segment, as a parameter without one is.
  const starts = [inner, inner.replace(/(?<=:)\{(?:\\[dw]|\[(?:0-9|a-[fz]|A-[FZ])+-?\])\+\}/g, '')];
  const isBelow = outer.endsWith('/*') && starts.some((each) => `${each}/`.startsWith(outer.slice(0, -1)));
  return ['ALL', method].includes(guard.method) && (outer === inner || isBelow);
}

function withoutNames(path: string): string {
  return path.replace(/(?<=\/:)[^/{?]+/g, '');
}
