// Makes a list of changes, the engine's and a system's own, on a config that may have a world.

import { PermtreeError, withChangeIndex, withoutChangeIndex } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { isRecord } from '../base/shape.js';
import { unixNow } from '../base/time.js';
import { applyChanges, type Change, checkShapes, type EngineView, isChange, OPS } from '../core/index.js';
import { atomically, findInstallation, type Installation } from './installation.js';
import { completeNames, type Names } from './names.js';
import { systemOf } from './registry.js';
import { readRequests, type VerbRequest } from './requests.js';
import { groupOf, resolveNames } from './resolve-names.js';
import { type CommitStep, planStep } from './verbs.js';
import type { WorldChange } from './world-change.js';
import { missingWorld, requireAdditions } from './worldless.js';

/** A change that has exactly the fields of one of the engine's is the engine's. Any other is the system's own. */
export type AnyChange = Change | WorldChange;

/**
 * Makes `changes` at `now`, in Unix seconds, and returns the steps by which `replay` does the same. If it throws, the
 * caller must undo it.
 */
export function applyBatch(view: EngineView, changes: readonly AnyChange[], now = unixNow()): CommitStep[] {
  const installation = findInstallation(view);
  if (!installation) {
    if (systemOf(view.model).opening) requireAdditions(view, changes);
    applyChanges(view, changes as readonly Change[]);
    return [{ config: changes as readonly Change[] }];
  }
  const steps: CommitStep[] = [];
  const take = (step: CommitStep): void => {
    const whole = 'world' in step ? { world: step.world.map(installation.complete) } : step;
    replay(view, [whole], now, 'new');
    steps.push(whole);
  };
  const names = completeNames(view, installation.names);
  const own = changes.map((change) => !isChange(change));
  // Neighbouring changes of the system's own are one step, since a system may check them only as a whole.
  for (let start = 0, end = 0; start < changes.length; start = end) {
    while (end < changes.length && own[end] === own[start]) end++;
    const run = changes.slice(start, end);
    try {
      if (own[start]) take({ world: requireOwn(installation, run) });
      else takeRequests(view, installation, names, run as Change[], take);
    } catch (error) {
      const index = start + ((error as PermtreeError).changeIndex ?? 0);
      throw changes.length > 1 ? withChangeIndex(error, index) : withoutChangeIndex(error);
    }
  }
  return steps;
}

/** Takes all of `steps`, or throws and takes none. */
export function replay(
  view: EngineView,
  steps: readonly CommitStep[],
  now: number,
  origin: 'new' | 'stored' = 'stored',
): void {
  const installation = findInstallation(view);
  atomically(view, () => {
    for (const step of steps) {
      if ('config' in step) applyChanges(view, step.config, origin);
      else if (installation) installation.apply(step.world, now);
      else throw missingWorld(view);
    }
  });
}

/** Whether `change` is one of the system's own, for the world of `view`. */
export function isForWorld(view: EngineView, change: unknown): boolean {
  return isRecord(change) && !isChange(change) && !!findInstallation(view)?.ops.includes(change.op as string);
}

function takeRequests(
  view: EngineView,
  installation: Installation,
  names: Names,
  changes: readonly Change[],
  take: (step: CommitStep) => void,
): void {
  const ask = (request: VerbRequest): void => take(planStep(view, installation, resolveNames(view, names, request)));
  for (const { index, requests } of readRequests(changes)) {
    try {
      requests.forEach(ask);
      takeDescription(names, changes[index] as Change, ask, take);
    } catch (error) {
      throw withChangeIndex(error, index);
    }
  }
}

/** Adds what `change` says of a user or group beyond what the system keeps. It comes last: the system chooses the id. */
function takeDescription(
  names: Names,
  change: Change,
  ask: (request: VerbRequest) => void,
  take: (step: CommitStep) => void,
): void {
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

/** Throws at an op that the system lacks. If the engine has that op, the error names the field that is wrong. */
function requireOwn({ ops }: Installation, changes: readonly AnyChange[]): readonly WorldChange[] {
  const index = changes.findIndex((change) => !isRecord(change) || !ops.includes(change.op));
  if (index < 0) return changes;
  try {
    const op = changes[index]?.op;
    if (op === undefined || OPS.includes(op)) checkShapes([changes[index] as Change]);
    throw new PermtreeError('invalid-change', describeUnknown('op', op, [...ops, ...OPS]));
  } catch (error) {
    throw withChangeIndex(error, index);
  }
}
