// A draft, tried on the latest revision.

import { PermtreeError } from '../base/errors.js';
import { sorted } from '../base/order.js';
import { quote } from '../base/quote.js';
import { finished } from '../base/work.js';
import { type Change, type EngineView, isEmpty, recordChanges, viewOf } from '../core/index.js';
import { takeChanges } from '../system-api/batch.js';
import { atomically, installationOf, onTrial } from '../system-api/installation.js';
import { completeNames } from '../system-api/names.js';
import { systemOf } from '../system-api/registry.js';
import { findDisabledByExport, keepAdditions, type Reimport, subjectProblem } from '../system-api/reimport.js';
import { type Draft, type Replacement, replacementBy } from './draft.js';
import type { Commit } from './format.js';
import type { Replica } from './replica.js';

/** What is to be written. */
export interface Resolved extends Pick<Commit, 'changes' | 'steps' | 'disabledByExport'> {
  readonly replacement: Replacement | undefined;
  /** Each hash to write, or undefined for one to remove. */
  readonly hashes: ReadonlyMap<string, string | undefined>;
}

/** Throws unless `draft` is valid, and leaves `replica` as it was. */
export function resolve(replica: Replica, draft: Draft, now: number): Resolved {
  const { changes: asked = [], hashes: given = new Map<string, string>() } = draft;
  const founded = foundedBy(replica.view, draft);
  const view = founded ?? draft.replacement?.view ?? replica.view;
  let made: Pick<Commit, 'changes' | 'steps'> = { changes: [] };
  let hashes = given;
  const batch = (): void => {
    let steps: Commit['steps'] = [];
    const changes = recordChanges(view, () => {
      steps = takeChanges(view, asked, now);
    });
    made = { changes, ...(steps.some((step) => 'world' in step && step.world.length > 0) && { steps }) };
    hashes = byOwner(view, given);
  };
  if (founded) atomically(view, batch);
  else onTrial(view, batch, () => {});

  const reimport = {
    before: replica.view,
    after: view,
    warn: draft.warn ?? (() => {}),
    disabledByExport: draft.disabledByExport,
  };
  const disabledByExport = draft.isExport ? findDisabledByExport(reimport) : [];
  const isAltered = founded || (draft.isExport && keepAdditions(reimport, now));
  const replacement = isAltered ? { ...draft.replacement, ...replacementBy(view) } : draft.replacement;
  const orphans = replacement
    ? [...replica.hashes.keys()].filter((subject) => !hashes.has(subject) && losesCredential(reimport, subject, draft))
    : made.changes.flatMap((change) => removedBy(change, view)).filter((subject) => replica.hashes.has(subject));
  const subjects = sorted([...orphans, ...hashes.keys()]);
  return {
    ...made,
    replacement,
    disabledByExport,
    hashes: new Map(subjects.map((subject) => [subject, hashes.get(subject)])),
  };
}

/** An empty store gets an empty world with its first change. */
function foundedBy(view: EngineView, { changes = [] }: Draft): EngineView | undefined {
  const { opening } = systemOf(view.model);
  if (!opening || installationOf(view) || !isEmpty(view)) return undefined;
  return changes.length > 0 ? viewOf(finished(opening({})).engine) : undefined;
}

/** A system may have given a new user another id than the name that was typed. */
function byOwner(view: EngineView, hashes: ReadonlyMap<string, string>): ReadonlyMap<string, string> {
  if (hashes.size === 0) return hashes;
  const { subjectOf } = completeNames(view, installationOf(view)?.names);
  const owned = new Map(Array.from(hashes, ([typed, hash]) => [subjectOf(typed), hash]));
  const stranger = [...owned.keys()].find((subject) => !view.callers.has(subject));
  if (stranger !== undefined) throw new PermtreeError('unknown-user', `unknown user or token ${quote(stranger)}`);
  return owned;
}

/** A credential stays only with the same person. A whole config that leaves its owner out means to drop it. */
function losesCredential(reimport: Reimport, subject: string, { isExport }: Draft): boolean {
  const { before, after, warn } = reimport;
  const problem = subjectProblem(reimport, subject);
  if (problem && (isExport || after.callers.has(subject))) {
    warn(`the credential of ${quote(before.wording.subject(subject))} is dropped: its owner ${problem}`);
  }
  return problem !== undefined;
}

/** A credential goes with its owner, even if a namesake is added in the same commit. */
function removedBy(change: Change, view: EngineView): string[] {
  if (change.op === 'removeUser') return [change.id, ...view.tokensOf(change.id)];
  return change.op === 'removeToken' ? [change.id] : [];
}
