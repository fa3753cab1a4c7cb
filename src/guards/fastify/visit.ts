import type { FastifyRequest } from 'fastify';
import { numberSpelled } from '../../base/decimal.js';
import { PermtreeError } from '../../base/errors.js';
import { step } from '../../base/shape.js';
import type { Caller } from '../pipeline/caller.js';
import type { Who } from '../pipeline/judge.js';
import { type Carried, carriedInUrl } from '../pipeline/parameters.js';
import type { Guard } from './guards.js';

/** What is known of a request from its first hook on. */
export interface Visit {
  readonly guard: Guard;
  /** The text that came for the guard's `sole` parameter, if it came in the path alone. */
  readonly text: string | undefined;
  /** The same, or the number that it spells. Both name one path, and the number is the quicker to check. */
  readonly value: string | number | undefined;
  /** Read it by `carriedOf`: a request that has a `text` mostly needs none. */
  carried: readonly Carried[] | undefined;
  /** See `passes.ts`. 0 is none. */
  pass: number;
  who: Who;
  /** Made at most once, and only when `who` is known. */
  caller: Caller | undefined;
  /** Whether the call is decided, or has failed. */
  isSettled: boolean;
}

export const VISIT = Symbol('permtree visit');
export type Request = FastifyRequest & { [VISIT]?: Visit };

/** `guards` are those of the request's route, one for each method. */
export function guardAmong(guards: readonly Guard[] | undefined, { method }: Request): Guard {
  const guard = guards?.find(({ route }) => route.method === method);
  if (guard) return guard;
  throw new PermtreeError('invalid-route', 'this route was not there when permtree checked the routes at start-up');
}

export function begin(request: Request, guard: Guard): Visit {
  const { params, query } = request;
  const { sole, wanted } = guard;
  const inPath = sole !== undefined && step(query, sole) === undefined ? step(params, sole) : undefined;
  const text = typeof inPath === 'string' ? inPath : undefined;
  const carried = text === undefined ? carriedInUrl(request, wanted) : undefined;
  const value = text === undefined ? undefined : (numberSpelled(text) ?? text);
  const visit: Visit = { guard, text, value, carried, pass: 0, who: undefined, caller: undefined, isSettled: false };
  request[VISIT] = visit;
  return visit;
}

/** Whom the guard has admitted. It spares making `request.caller`. */
export function whoOf(request: Request): Who {
  return request[VISIT]?.who;
}

export function carriedOf(visit: Visit): readonly Carried[] {
  const { guard, text } = visit;
  visit.carried ??= carriedInUrl({ params: { [guard.sole as string]: text }, query: undefined }, guard.wanted);
  return visit.carried;
}
