// A list of changes, the engine's and a system's own, made on a config that may have a world.

import { located, PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { isRecord } from '../base/shape.js';
import { applyChanges, type Change, checkShapes, type EngineView, isChange, OPS } from '../core/index.js';
import { atomically, type Installation, installationOf } from './installation.js';
import { completeNames, type Names } from './names.js';
import { systemOf } from './registry.js';
import { type Request, requestAt } from './requests.js';
import { groupOf, respelled } from './respell.js';
import { type Step, stepFor } from './verbs.js';
import { PLACE, unplaced, type WorldChange } from './world-change.js';
import { noWorld, requireNoNeedOfWorld } from './worldless.js';

/** One that has just the shape of one of the engine's changes is taken for that. */
export type AnyChange = Change | WorldChange;

export interface Occasion {
  /** In Unix seconds. */
  readonly now: number;
  /** See `System.needsWorld`. */
  readonly by: 'verb' | 'program';
}

/** Makes `changes`, and returns the steps that `replay` takes to do the same. If it throws, its caller undoes it. */
export function takeChanges(view: EngineView, changes: readonly AnyChange[], { now, by }: Occasion): Step[] {
  const installation = installationOf(view);
  if (!installation) {
    if (systemOf(view.model).opening) requireNoNeedOfWorld(view, changes, by);
    applyChanges(view, changes as readonly Change[]);
    return [{ config: changes as readonly Change[] }];
  }
  const steps: Step[] = [];
  const take = (step: Step): void => {
    const { complete } = installation;
    const whole = complete && 'world' in step ? { world: step.world.map(complete) } : step;
    replay(view, [whole], now, 'new');
    steps.push(whole);
  };
  const names = completeNames(view, installation.names);
  const own = changes.map((change) => !isChange(change));
  for (let at = 0, end = 0; at < changes.length; at = end) {
    while (end < changes.length && own[end] === own[at]) end++;
    const run = changes.slice(at, end);
    try {
      if (own[at]) take({ world: requireOwn(installation, run) });
      else takeRequests(view, installation, names, run as Change[], take);
    } catch (error) {
      throw changes.length > 1 ? placed(error, at) : error;
    }
  }
  return steps;
}

/** Takes all of `steps`, or throws and takes none. */
export function replay(
  view: EngineView,
  steps: readonly Step[],
  now: number,
  origin: 'new' | 'stored' = 'stored',
): void {
  atomically(view, () => {
    for (const step of steps) {
      if ('config' in step) applyChanges(view, step.config, origin);
      else (installationOf(view) ?? noWorld(view)).apply(step.world, now);
    }
  });
}

function takeRequests(
  view: EngineView,
  installation: Installation,
  names: Names,
  changes: readonly Change[],
  take: (step: Step) => void,
): void {
  for (let at = 0; at < changes.length; ) {
    const { requests, length } = requestAt(changes, at);
    const ask = (request: Request): void => take(stepFor(view, installation, respelled(view, names, request)));
    try {
      requests.forEach(ask);
      describe(names, changes[at] as Change, ask, take);
    } catch (error) {
      throw changes.length > 1 ? located(unplaced(error), `changes[${at}]`) : unplaced(error);
    }
    at += length;
  }
}

/** What `change` says of a user or a group beyond what its system keeps. It follows, since the system chooses the id. */
function describe(names: Names, change: Change, ask: (request: Request) => void, take: (step: Step) => void): void {
  if (change.op === 'addGroup' && change.comment) {
    take({ config: [{ op: 'updateGroup', id: groupOf(names, change.id), comment: change.comment }] });
  }
  if (change.op !== 'addUser' && change.op !== 'updateUser') return;
  const { op, id, enabled, expires, ...texts } = change;
  if (op === 'addUser' && expires) ask({ op: 'expire', id, expires });
  const isBare = op === 'updateUser' && enabled === undefined && expires === undefined;
  if (isBare || Object.values(texts).some((text) => text !== undefined)) {
    take({ config: [{ op: 'updateUser', id: names.subjectOf(id), ...texts }] });
  }
}

/** A change that is nobody's gets the engine's error if it has one of the engine's ops. */
function requireOwn({ ops }: Installation, changes: readonly AnyChange[]): readonly WorldChange[] {
  const at = changes.findIndex((change) => !isRecord(change) || !ops.includes(change.op));
  if (at < 0) return changes;
  try {
    const op = changes[at]?.op;
    if (op === undefined || OPS.includes(op)) checkShapes([changes[at] as Change]);
    throw new PermtreeError('invalid-change', describeUnknown('op', op, [...ops, ...OPS]));
  } catch (error) {
    throw changes.length > 1 ? located(error, `changes[${at}]`) : error;
  }
}

/** An error within a run of changes that begins at `start`, with its place in the whole list. */
function placed(error: unknown, start: number): unknown {
  const within = error instanceof PermtreeError ? Number(PLACE.exec(error.message)?.[1] ?? 0) : 0;
  return located(unplaced(error), `changes[${start + within}]`);
}
