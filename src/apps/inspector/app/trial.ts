// The changes that can be tried: how they are read, checked and worded, and what they would do.

import { type Diff, diff } from '../../../analysis/diff.js';
import { commandsFor, type EntryChange } from '../../../analysis/fix/commands.js';
import { tryOut } from '../../../analysis/fix/trial.js';
import { PermtreeError } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { quote } from '../../../base/quote.js';
import { shellLine } from '../../../base/shell.js';
import { formatSeconds } from '../../../base/time.js';
import {
  type Change,
  type Context,
  Engine,
  type EngineView,
  hasExpired,
  isNamed,
  labelOf,
  type Model,
  tryChanges,
  type Wording,
} from '../../../core/index.js';
import { takeChanges } from '../../../system-api/batch.js';
import { installationOf, onTrial } from '../../../system-api/installation.js';
import type { World } from './world.js';

export type Tried = EntryChange | Extract<Change, { op: 'move' | 'removeTree' }>;

export type Effect = Partial<Diff> & Pick<Diff, 'differences'>;

const TEXT_FIELDS = new Map([
  ['grant', ['path', 'subject', 'role']],
  ['revoke', ['path', 'subject', 'role']],
  ['move', ['from', 'to']],
  ['removeTree', ['path']],
]);

/** They come from the URL, so they may be anything. The engine checks the rest. */
export function changesIn(world: World, text = '[]'): Tried[] {
  const changes = parseJson(text);
  const isTried = (change: Record<string, unknown> | null): boolean =>
    TEXT_FIELDS.get(change?.op as string)?.every((field) => typeof change?.[field] === 'string') === true;
  if (Array.isArray(changes) && changes.every(isTried)) return changes.map((change) => placedIn(world, change));
  throw invalid('the link does not hold a list of grants, revokes, moves and removals');
}

/** `change`, with the names that were typed as the engine spells them. */
export function placedIn(world: World, change: Tried): Tried {
  return change.op === 'move'
    ? { ...change, from: world.pathOf(change.from), to: world.pathOf(change.to) }
    : {
        ...change,
        path: world.pathOf(change.path),
        ...(isEntry(change) && { subject: world.names.subjectOf(change.subject) }),
      };
}

/** Throws if the engine refuses `change` after the `earlier` ones, or if it would change nothing. */
export function requireEffective({ view }: World, earlier: readonly Tried[], change: Tried): void {
  const { entries, subjects, clock } = view;
  clock.tick();
  withChanges(view, earlier, () => {
    withChanges(view, [change], () => {});
    if (!isEntry(change)) {
      const root = change.op === 'move' ? change.from : change.path;
      if (isNamed(view, root)) return;
      throw invalid(`no entry, link or policy names ${labelOf(root)}, or a path below it`);
    }
    const { op, path, subject, role } = change;
    if (op === 'grant' && hasExpired(change)) throw invalid('that time has passed, so the entry would grant nothing');
    if (op === 'revoke' && !entries.grantsOn(path, subjects.get(subject)).some((grant) => grant.role === role))
      throw invalid(
        `${quote(view.wording.subject(subject))} has no entry with ${quote(role)} on ${view.wording.path(path)} itself`,
      );
  });
}

/** Lasting entries are tried on the engine itself, which is quick. Subtrees and expiry take a changed copy to compare. */
export function effectOf({ engine, view }: World, changes: readonly Tried[], context: Context): Effect {
  if (installationOf(view)) {
    const before = new Engine(engine.model, engine.toConfig());
    return withChanges(view, changes, () => diff(before, engine, context));
  }
  if (changes.every(isEntry) && !view.clock.hasDeadlines && !changes.some(({ expires }) => expires))
    return tryOut(view, changes, context);
  const changed = new Engine(engine.model, engine.toConfig());
  changed.apply(changes);
  return diff(engine, changed, context);
}

/** In their order, since it matters whether an entry comes before or after a move. */
export function linesFor(model: Model, changes: readonly Tried[]): string[] {
  return changes.flatMap((change) => {
    if (isEntry(change)) return commandsFor(model, [change]);
    const words = change.op === 'move' ? ['move', change.from, change.to] : ['remove', change.path];
    return shellLine(['permtree', 'tree', ...words]);
  });
}

export function describeChange(change: Tried, wording: Wording): string {
  if (change.op === 'move') return `move ${labelOf(change.from)} to ${labelOf(change.to)}`;
  if (change.op === 'removeTree') return `remove ${labelOf(change.path)} and all below it`;
  const { op, role, subject, path, propagate, expires } = change;
  const entry = `${op} ${wording.role(role)} for ${wording.subject(subject)} on ${wording.path(path)}`;
  if (op === 'revoke') return entry;
  // A link may hold an expiry that is no time. The engine says so.
  const until = expires && !Number.isNaN(new Date(expires * 1000).getTime()) && `until ${formatSeconds(expires)}`;
  return [entry, propagate === false && 'without propagation', until].filter(Boolean).join(', ');
}

/** What `observe` sees once `changes` are made as a store would make them. They are undone afterwards. */
function withChanges<T>(view: EngineView, changes: readonly Tried[], observe: () => T): T {
  if (!installationOf(view)) return tryChanges(view, changes, observe);
  return onTrial(view, () => takeChanges(view, changes), observe);
}

function isEntry(change: Tried): change is EntryChange {
  return change.op === 'grant' || change.op === 'revoke';
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
