// The changes to entries. Each is named after its `op`.

import type { Entry } from '../config.js';
import { invalidPath } from '../path.js';
import type { State } from '../state/state.js';
import { requireSeconds } from './accounts.js';
import { type Provenance, requireRole, requireSubject } from './require.js';

/** Granting an entry that exists sets its propagate flag and its expiry. */
export function grant(state: State, entry: Entry, origin: Provenance): void {
  const path = state.rules.paths.stored(entry.path);
  const { subject, propagate = true, expires } = entry;
  if (expires) requireSeconds(entry);
  // The role's own string, whose hash is known, in place of an equal one from the input.
  const role = requireRole(state, entry.role).id;
  const holder = requireSubject(state, subject, origin);
  if (origin === 'new') {
    const problem = state.rules.paths.problem(path) ?? state.rules.newPathProblem(path);
    if (problem !== undefined && !state.entries.has(path, subject, role)) throw invalidPath(entry.path, problem);
  }
  state.entries.grant(path, holder, expires ? { role, propagate, expires } : { role, propagate });
}

/** Revoking what was not granted changes nothing. A misspelt name is an error, or it would pass for a revoke. */
export function revoke(state: State, entry: Entry): void {
  const path = state.rules.paths.stored(entry.path);
  if (state.entries.has(path, entry.subject, entry.role)) {
    state.entries.revoke(path, entry.subject, entry.role);
  } else {
    requireRole(state, entry.role);
    requireSubject(state, entry.subject, 'new');
  }
}
