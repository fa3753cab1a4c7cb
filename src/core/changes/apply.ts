import { PermtreeError, withChangeIndex } from '../../base/errors.js';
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
import type { Provenance } from './require.js';
import { addRole, removeRole, updateRole } from './roles.js';
import { move, removeTree } from './trees.js';

interface Operation<C> {
  readonly checkShape: (change: unknown) => void;
  readonly run: (state: State, change: C, origin: Provenance) => void;
}

function operation<C>(fields: Fields, run: Operation<C>['run']): Operation<C> {
  return { checkShape: shapeCheck('invalid-change', { op: text, ...fields }), run };
}

const OPERATIONS: { readonly [C in Change as C['op']]: Operation<C> } = {
  grant: operation(ENTRY, grant),
  revoke: operation(ENTRY, revoke),
  addUser: operation(USER, addUser),
  updateUser: operation(USER, updateUser),
  removeUser: operation(ID, removeUser),
  addToken: operation(TOKEN, addToken),
  updateToken: operation(TOKEN, updateToken),
  removeToken: operation(ID, removeToken),
  addGroup: operation(WITH_MEMBERS, addGroup),
  updateGroup: operation(COMMENTED, updateGroup),
  removeGroup: operation(ID, removeGroup),
  addMember: operation({ group: text, member: text }, addMember),
  removeMember: operation({ group: text, member: text }, removeMember),
  addRole: operation(ROLE, addRole),
  updateRole: operation(ROLE, updateRole),
  removeRole: operation(ID, removeRole),
  addPool: operation(WITH_MEMBERS, addPool),
  updatePool: operation(COMMENTED, updatePool),
  removePool: operation(ID, removePool),
  addToPool: operation({ pool: text, path: text }, addToPool),
  removeFromPool: operation({ pool: text, path: text }, removeFromPool),
  link: operation(LINK, link),
  unlink: operation(LINK, unlink),
  move: operation({ from: text, to: text }, move),
  removeTree: operation({ path: text }, removeTree),
  addPolicy: operation(POLICY, addPolicy),
  removePolicy: operation(ID, removePolicy),
};

/** Applies all of `changes` in order, or none. */
export function applyChanges(state: State, changes: readonly Change[], origin: Provenance = 'new'): void {
  state.transact(() => runChanges(state, changes, origin));
}

/** What `observe` sees with `changes` applied. They are undone afterwards. Throws where `applyChanges` would. */
export function tryChanges<T>(state: State, changes: readonly Change[], observe: () => T): T {
  return state.dryRun(() => runChanges(state, changes, 'new'), observe);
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

/** The `op` of each kind of change. */
export const OPS: readonly string[] = Object.keys(OPERATIONS);

/** Whether `change` has the fields of one of the engine's changes, and no others. */
export function isChange(change: unknown): change is Change {
  try {
    findOperation(change).checkShape(change);
    return true;
  } catch {
    return false;
  }
}

/** Throws unless each of `changes` has the fields of its `op`. */
export function checkShapes(changes: readonly Change[]): void {
  forEachChange(changes, () => {});
}

function runChanges(state: State, changes: readonly Change[], origin: Provenance): void {
  forEachChange(changes, ({ run }, change) => {
    run(state, change, origin);
    state.recorded?.push(change);
  });
}

function forEachChange(changes: readonly Change[], take: (operation: Operation<Change>, change: Change) => void): void {
  if (!Array.isArray(changes)) throw invalid(`expected a list of changes, not ${quote(changes)}`);
  for (const [index, change] of changes.entries()) {
    try {
      const operation = findOperation(change);
      operation.checkShape(change);
      take(operation, change);
    } catch (error) {
      throw changes.length > 1 ? withChangeIndex(error, index) : error;
    }
  }
}

function findOperation(change: unknown): Operation<Change> {
  if (!isRecord(change)) throw invalid(`expected a change, not ${quote(change)}`);
  const { op } = change;
  if (op === undefined) throw invalid("'op' is missing");
  if (typeof op !== 'string' || !Object.hasOwn(OPERATIONS, op))
    throw invalid(describeUnknown('op', op, Object.keys(OPERATIONS)));
  return OPERATIONS[op as Change['op']] as Operation<Change>;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
