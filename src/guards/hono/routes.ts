// The routes of an app. Hono lists each handler and each middleware by itself, in the order in which they run.

import { step } from '../../base/shape.js';
import { type Fault, invalidRoute } from '../pipeline/declaration.js';
import { pathProblem, ruleOn } from '../pipeline/middleware.js';

type Handler = (...args: never[]) => unknown;

interface Step {
  readonly method: string;
  readonly path: string;
  readonly handler: Handler;
}

const UNGUARDED = "no guard comes before its handler; give it one (a check, or user: 'all', 'world' or 'root')";

export function faultsOf(app: object): Fault[] {
  const routes = step(app, 'routes');
  if (!Array.isArray(routes)) throw invalidRoute('checkRoutes takes a Hono app');
  const steps = routes.map((each: Step): Step => ({ ...each, handler: unwrapped(each.handler) }));
  const guards: Step[] = [];
  return steps.flatMap((each, at) => {
    const rule = ruleOn(each.handler);
    if (rule) guards.push(each);
    const isOpen = !rule && isEndpoint(each, steps.slice(at + 1)) && !guards.some((guard) => covers(guard, each));
    const misfit = rule && pathProblem(rule, namesIn(each.path.replace(/\/:[^/]*\?/g, '')), namesIn(each.path));
    const message = isOpen ? UNGUARDED : misfit;
    return message === undefined ? [] : { method: each.method, url: each.path, message };
  });
}

/** Hono wraps the handlers of an inner app that has its own error handler. */
function unwrapped(handler: Handler): Handler {
  const inner = Reflect.get(handler, '__COMPOSED_HANDLER');
  return inner ? unwrapped(inner) : handler;
}

function namesIn(path: string): string[] {
  return path.match(/(?<=\/:)[^/{?]+/g) ?? [];
}

/** A function that does not take `next` answers. So does the last of a route, unless it is middleware for a later one. */
function isEndpoint({ method, path, handler }: Step, later: readonly Step[]): boolean {
  if (handler.length < 2) return true;
  if (path.endsWith('*') && method === 'ALL')
    return !later.some((each) => !ruleOn(each.handler) && mayLieBelow(each.path, path));
  if (method === 'ALL') return !later.some((each) => unnamed(each.path) === unnamed(path));
  return later[0]?.method !== method || later[0].path !== path;
}

function mayLieBelow(path: string, wildcard: string): boolean {
  const [own, start] = [path.split('/'), wildcard.split('/').slice(0, -1)];
  return start.every((part, at) => part === own[at] || part.startsWith(':'));
}

function covers(guard: Step, { method, path }: Step): boolean {
  const [outer, inner] = [unnamed(guard.path), unnamed(path)];
  // A pattern that takes only letters and digits is one segment, as a parameter without one is.
  const starts = [inner, inner.replace(/(?<=:)\{(?:\\[dw]|\[(?:0-9|a-[fz]|A-[FZ])+-?\])\+\}/g, '')];
  const isBelow = outer.endsWith('/*') && starts.some((each) => `${each}/`.startsWith(outer.slice(0, -1)));
  return ['ALL', method].includes(guard.method) && (outer === inner || isBelow);
}

function unnamed(path: string): string {
  return path.replace(/(?<=\/:)[^/{?]+/g, '');
}
