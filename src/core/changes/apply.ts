import { atChange, PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Fields, isRecord, shapeCheck, text } from '../../base/shape.js';
import type { Change } from '../change.js';
import type { State } from '../state/state.js';
import { addToken, addUser, removeToken, removeUser, updateToken, updateUser } from './accounts.js';
import { grant, revoke } from './entries.js';
import { COMMENTED, ENTRY, ID, LINK, POLICY, ROLE, TOKEN, USER, WITH_MEMBERS } from './fields.js';
import { addGroup, addMember, removeGroup, removeMember, updateGroup } from './groups.js';
import { addPolicy, removePolicy } from './policies.js';
import { addPool, addToPool, link, removeFromPool, removePool, unlink, updatePool } from './pools.js';
import type { Origin } from './require.js';
import { addRole, removeRole, updateRole } from './roles.js';
import { move, removeTree } from './trees.js';

interface Step<C> {
  readonly checkShape: (change: unknown) => void;
  readonly run: (state: State, change: C, origin: Origin) => void;
}

function step<C>(fields: Fields, run: Step<C>['run']): Step<C> {
  return { checkShape: shapeCheck('invalid-change', { op: text, ...fields }), run };
}

const STEPS: { readonly [C in Change as C['op']]: Step<C> } = {
  grant: step(ENTRY, grant),
  revoke: step(ENTRY, revoke),
  addUser: step(USER, addUser),
  updateUser: step(USER, updateUser),
  removeUser: step(ID, removeUser),
  addToken: step(TOKEN, addToken),
  updateToken: step(TOKEN, updateToken),
  removeToken: step(ID, removeToken),
  addGroup: step(WITH_MEMBERS, addGroup),
  updateGroup: step(COMMENTED, updateGroup),
  removeGroup: step(ID, removeGroup),
  addMember: step({ group: text, member: text }, addMember),
  removeMember: step({ group: text, member: text }, removeMember),
  addRole: step(ROLE, addRole),
  updateRole: step(ROLE, updateRole),
  removeRole: step(ID, removeRole),
  addPool: step(WITH_MEMBERS, addPool),
  updatePool: step(COMMENTED, updatePool),
  removePool: step(ID, removePool),
  addToPool: step({ pool: text, path: text }, addToPool),
  removeFromPool: step({ pool: text, path: text }, removeFromPool),
  link: step(LINK, link),
  unlink: step(LINK, unlink),
  move: step({ from: text, to: text }, move),
  removeTree: step({ path: text }, removeTree),
  addPolicy: step(POLICY, addPolicy),
  removePolicy: step(ID, removePolicy),
};

/** Applies all of `changes` in order, or none. */
export function applyChanges(state: State, changes: readonly Change[], origin: Origin = 'new'): void {
  state.transact(() => takeSteps(state, changes, origin));
}

/** What `observe` sees with `changes` applied. They are undone afterwards. Throws where `applyChanges` would. */
export function tryChanges<T>(state: State, changes: readonly Change[], observe: () => T): T {
  return state.dryRun(() => takeSteps(state, changes, 'new'), observe);
}

/** The changes that `batch` makes, by whatever way. */
export function recordChanges(state: State, batch: () => void): Change[] {
  const [outer, made] = [state.recorded, [] as Change[]];
  state.recorded = made;
  try {
    batch();
  } finally {
    state.recorded = outer;
  }
  for (const change of outer ? made : []) outer?.push(change);
  return made;
}

export const OPS: readonly string[] = Object.keys(STEPS);

/** Whether `change` has the fields of one of the engine's changes, and no others. */
export function isChange(change: unknown): change is Change {
  try {
    stepFor(change).checkShape(change);
    return true;
  } catch {
    return false;
  }
}

/** Throws unless each of `changes` has the fields of its `op`. */
export function checkShapes(changes: readonly Change[]): void {
  forEachStep(changes, () => {});
}

function takeSteps(state: State, changes: readonly Change[], origin: Origin): void {
  forEachStep(changes, ({ run }, change) => {
    run(state, change, origin);
    state.recorded?.push(change);
  });
}

function forEachStep(changes: readonly Change[], take: (step: Step<Change>, change: Change) => void): void {
  if (!Array.isArray(changes)) throw invalid(`expected a list of changes, not ${quote(changes)}`);
  for (const [index, change] of changes.entries()) {
    try {
      const step = stepFor(change);
      step.checkShape(change);
      take(step, change);
    } catch (error) {
      throw changes.length > 1 ? atChange(error, index) : error;
    }
  }
}

function stepFor(change: unknown): Step<Change> {
  if (!isRecord(change)) throw invalid(`expected a change, not ${quote(change)}`);
  const { op } = change;
  if (op === undefined) throw invalid("'op' is missing");
  if (typeof op !== 'string' || !Object.hasOwn(STEPS, op)) throw invalid(describeUnknown('op', op, Object.keys(STEPS)));
  return STEPS[op as Change['op']] as Step<Change>;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
