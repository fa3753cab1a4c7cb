// Tries a write on the latest revision, to validate it and to find what must be stored.

import { PermtreeError } from '../base/errors.js';
import { sorted } from '../base/order.js';
import { quote } from '../base/quote.js';
import { runToEnd } from '../base/work.js';
import { type Change, type EngineView, isEmpty, recordChanges, viewOf } from '../core/index.js';
import { applyBatch } from '../system-api/batch.js';
import { atomically, dryRunWorld, findInstallation } from '../system-api/installation.js';
import { completeNames } from '../system-api/names.js';
import { systemOf } from '../system-api/registry.js';
import { findDisabledByExport, keepAdditions, type Reimport, subjectProblem } from '../system-api/reimport.js';
import type { Commit } from './format.js';
import type { Replica } from './replica.js';
import { buildReplacement, type Replacement, type WriteRequest } from './write-request.js';

/** What is to be written. */
export interface PreparedWrite extends Pick<Commit, 'changes' | 'steps' | 'disabledByExport'> {
  readonly replacement: Replacement | undefined;
  /** Each hash to write, or undefined for one to remove. */
  readonly hashes: ReadonlyMap<string, string | undefined>;
}

/** Throws unless `request` is valid, and leaves `replica` as it was. */
export function prepareWrite(replica: Replica, request: WriteRequest, now: number): PreparedWrite {
  const { changes: asked = [], hashes: given = new Map<string, string>() } = request;
  const started = startWorld(replica.view, request);
  const view = started ?? request.replacement?.view ?? replica.view;
  let made: Pick<Commit, 'changes' | 'steps'> = { changes: [] };
  let hashes = given;
  const batch = (): void => {
    let steps: Commit['steps'] = [];
    const changes = recordChanges(view, () => {
      steps = applyBatch(view, asked, now);
    });
    made = { changes, ...(steps.some((step) => 'world' in step && step.world.length > 0) && { steps }) };
    hashes = keyByOwner(view, given);
  };
  if (started) atomically(view, batch);
  else dryRunWorld(view, batch, () => {});

  const reimport = {
    before: replica.view,
    after: view,
    warn: request.warn ?? (() => {}),
    credentials: replica.hashes,
    disabledByExport: request.disabledByExport,
  };
  const disabledByExport = request.isExport ? findDisabledByExport(reimport) : [];
  const isAltered = started || (request.isExport && keepAdditions(reimport, now));
  const replacement = isAltered ? { ...request.replacement, ...buildReplacement(view) } : request.replacement;
  const orphans = replacement
    ? [...replica.hashes.keys()].filter(
        (subject) => !hashes.has(subject) && losesCredential(reimport, subject, request),
      )
    : made.changes
        .flatMap((change) => subjectsRemovedBy(change, view))
        .filter((subject) => replica.hashes.has(subject));
  const subjects = sorted([...orphans, ...hashes.keys()]);
  return {
    ...made,
    replacement,
    disabledByExport,
    hashes: new Map(subjects.map((subject) => [subject, hashes.get(subject)])),
  };
}

/** An empty store gets an empty world with its first change. */
function startWorld(view: EngineView, { changes = [] }: WriteRequest): EngineView | undefined {
  const { opening } = systemOf(view.model);
  if (!opening || findInstallation(view) || !isEmpty(view)) return undefined;
  return changes.length > 0 ? viewOf(runToEnd(opening({})).engine) : undefined;
}

/** Keys `hashes` by their owners' ids. A system may give a new user an id other than the name that was typed. */
function keyByOwner(view: EngineView, hashes: ReadonlyMap<string, string>): ReadonlyMap<string, string> {
  if (hashes.size === 0) return hashes;
  const { subjectOf } = completeNames(view, findInstallation(view)?.names);
  const owned = new Map(Array.from(hashes, ([typed, hash]) => [subjectOf(typed), hash]));
  const unknown = [...owned.keys()].find((subject) => !view.callers.has(subject));
  if (unknown !== undefined) throw new PermtreeError('unknown-user', `unknown user or token ${quote(unknown)}`);
  return owned;
}

/** A credential stays only with the same person. Warns of the loss, unless a document left the owner out on purpose. */
function losesCredential(reimport: Reimport, subject: string, { isExport }: WriteRequest): boolean {
  const { before, after, warn } = reimport;
  const problem = subjectProblem(reimport, subject);
  if (problem && (isExport || after.callers.has(subject))) {
    warn(`the credential of ${quote(before.wording.subject(subject))} is dropped: its owner ${problem}`);
  }
  return problem !== undefined;
}

/** A credential goes with its owner, even if a namesake is added in the same commit. */
function subjectsRemovedBy(change: Change, view: EngineView): string[] {
  if (change.op === 'removeUser') return [change.id, ...view.tokensOf(change.id)];
  return change.op === 'removeToken' ? [change.id] : [];
}
