// The changes that can be tried: how they are read, checked and worded, and what they would do.

import { type Diff, diff } from '../../../analysis/diff.js';
import { commandsFor, type EntryChange, isEntryChange } from '../../../analysis/fix/commands.js';
import { previewChanges } from '../../../analysis/fix/preview.js';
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
  type Model,
  pathLabel,
  tryChanges,
  type Wording,
} from '../../../core/index.js';
import { applyBatch } from '../../../system-api/batch.js';
import { dryRunWorld, findInstallation } from '../../../system-api/installation.js';
import type { OpenConfig } from './open-config.js';

/** A change that the page can try. */
export type TrialChange = EntryChange | Extract<Change, { op: 'move' | 'removeTree' }>;

/** What some changes would do. */
export type TrialEffect = Partial<Diff> & Pick<Diff, 'differences'>;

const TEXT_FIELDS = new Map([
  ['grant', ['path', 'subject', 'role']],
  ['revoke', ['path', 'subject', 'role']],
  ['move', ['from', 'to']],
  ['removeTree', ['path']],
]);

/** Parses the changes in the URL, which may hold anything. This checks their shape, and the engine the rest. */
export function parseChanges(config: OpenConfig, text = '[]'): TrialChange[] {
  const changes = parseJson(text);
  const isTrialChange = (change: Record<string, unknown> | null): boolean =>
    TEXT_FIELDS.get(change?.op as string)?.every((field) => typeof change?.[field] === 'string') === true;
  if (Array.isArray(changes) && changes.every(isTrialChange))
    return changes.map((change) => resolveChange(config, change));
  throw invalid('the link does not hold a list of grants, revokes, moves and removals');
}

/** `change`, with its names and paths as the engine spells them. */
export function resolveChange(config: OpenConfig, change: TrialChange): TrialChange {
  return change.op === 'move'
    ? { ...change, from: config.resolvePath(change.from), to: config.resolvePath(change.to) }
    : {
        ...change,
        path: config.resolvePath(change.path),
        ...(isEntryChange(change) && { subject: config.names.subjectOf(change.subject) }),
      };
}

/** Throws if the engine refuses `change` after the `earlier` ones, or if it would change nothing. */
export function requireEffective({ view }: OpenConfig, earlier: readonly TrialChange[], change: TrialChange): void {
  const { entries, subjects, clock } = view;
  clock.tick();
  withChanges(view, earlier, () => {
    withChanges(view, [change], () => {});
    if (!isEntryChange(change)) {
      const root = change.op === 'move' ? change.from : change.path;
      if (isNamed(view, root)) return;
      throw invalid(`no entry, link or policy names ${pathLabel(root)}, or a path below it`);
    }
    const { op, path, subject, role } = change;
    if (op === 'grant' && hasExpired(change)) throw invalid('that time has passed, so the entry would grant nothing');
    if (op === 'revoke' && !entries.grantsOn(path, subjects.get(subject)).some((grant) => grant.role === role))
      throw invalid(
        `${quote(view.wording.subject(subject))} has no entry with ${quote(role)} on ${view.wording.path(path)} itself`,
      );
  });
}

/** Entries without expiry are tried on the engine itself, which is quick. Other changes need a copy to compare with. */
export function previewEffect(
  { engine, view }: OpenConfig,
  changes: readonly TrialChange[],
  context: Context,
): TrialEffect {
  if (findInstallation(view)) {
    const before = new Engine(engine.model, engine.toConfig());
    return withChanges(view, changes, () => diff(before, engine, context));
  }
  if (changes.every(isEntryChange) && !view.clock.hasDeadlines && !changes.some(({ expires }) => expires))
    return previewChanges(view, changes, context);
  const changed = new Engine(engine.model, engine.toConfig());
  changed.apply(changes);
  return diff(engine, changed, context);
}

/** The shell commands for `changes`, in their order, since an entry before a move differs from one after it. */
export function commandLines(model: Model, changes: readonly TrialChange[]): string[] {
  return changes.flatMap((change) => {
    if (isEntryChange(change)) return commandsFor(model, [change]);
    const words = change.op === 'move' ? ['move', change.from, change.to] : ['remove', change.path];
    return shellLine(['permtree', 'tree', ...words]);
  });
}

/** A change in words. */
export function describeChange(change: TrialChange, wording: Wording): string {
  if (change.op === 'move') return `move ${pathLabel(change.from)} to ${pathLabel(change.to)}`;
  if (change.op === 'removeTree') return `remove ${pathLabel(change.path)} and all below it`;
  const { op, role, subject, path, propagate, expires } = change;
  const entry = `${op} ${wording.role(role)} for ${wording.subject(subject)} on ${wording.path(path)}`;
  if (op === 'revoke') return entry;
  // A URL may hold an expiry that is no valid time. The engine reports that.
  const until = expires && !Number.isNaN(new Date(expires * 1000).getTime()) && `until ${formatSeconds(expires)}`;
  return [entry, propagate === false && 'without propagation', until].filter(Boolean).join(', ');
}

/** What `observe` sees once `changes` are made as a store would make them. They are undone afterwards. */
function withChanges<T>(view: EngineView, changes: readonly TrialChange[], observe: () => T): T {
  if (!findInstallation(view)) return tryChanges(view, changes, observe);
  return dryRunWorld(view, () => applyBatch(view, changes), observe);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
