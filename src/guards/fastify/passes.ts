// The commonest call is on one object that its path names. It takes a pass before its body is read, and shows that before
// its handler runs, so that it is decided once. A pass is the epoch in which it was given.
//
// Between two requests the network stack empties the processor's caches, so each line here is paid for in full.

import { step } from '../../base/shape.js';
import { isAlwaysAllowed, type Model, staleViewOf } from '../../core/index.js';
import type { EngineSource } from '../pipeline/options.js';
import type { Parts } from '../pipeline/parameters.js';
import type { Visit } from './visit.js';

/**
 * Admits `claimed` if the route's shortcut, which is for `model`, says yes. It is asked without facts, so that every deny
 * applies, and no allow that has a condition. That yes therefore holds for any request.
 */
export function takesPass(visit: Visit, claimed: unknown, source: EngineSource, model: Model): boolean {
  if (typeof claimed !== 'string' || source.stale) return false;
  const view = staleViewOf(source.engine);
  if (view.model !== model || !isAlwaysAllowed(view, claimed, visit.guard.requirement, visit.value)) return false;
  visit.pass = view.epoch;
  visit.who = claimed;
  return true;
}

/** Settles a visit that has a pass, unless something has changed or expired since, or its parameter is another now. */
export function showsPass(visit: Visit, parts: Parts, source: EngineSource): boolean {
  const view = staleViewOf(source.engine);
  if (visit.pass !== view.epoch || view.refreshExpiry() || source.stale || !isAsItCame(visit, parts)) return false;
  visit.isSettled = true;
  return true;
}

/** Whether the check reads no parameter, or only one that is still in the path alone, as its `text` or its `value`. */
function isAsItCame({ guard: { sole, wanted }, text, value, carried }: Visit, { params, query, body }: Parts): boolean {
  if (sole === undefined) return wanted.length === 0;
  const now = step(params, sole);
  const isSame = carried === undefined && (now === value || now === text);
  return isSame && step(query, sole) === undefined && step(body, sole) === undefined;
}
