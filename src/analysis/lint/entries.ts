// Findings about the entries of subjects that exist.

import { sorted } from '../../base/order.js';
import { formatSeconds } from '../../base/time.js';
import { type Cell, relevant, underneath } from '../../core/cell.js';
import { grantedPrivileges } from '../../core/listing.js';
import { isGroup } from '../../core/names.js';
import { entryOf } from '../../core/state/entries.js';
import type { Grant } from '../../core/state/role-sets.js';
import type { State } from '../../core/state/state.js';
import type { Subject } from '../../core/state/subjects.js';
import type { Proposal, Report } from '../../system-api/finding.js';
import { beyondUser } from './beyond-user.js';
import { withoutEffect } from './no-effect.js';

export function* lintEntries(state: State, isJudged: (subject: Subject) => boolean): Iterable<Report> {
  for (const subject of state.subjects.all()) {
    if (subject.standing === 'mentioned' || !isJudged(subject)) continue;
    const groups = state.subjects.groupsOf(subject);
    for (const path of subject.paths) {
      const cell = { subject, path, grants: state.entries.grantsOn(path, subject) };
      if (cell.grants.length === 0) continue;
      const idle = unknownPath(state, cell) ?? withoutEffect(state, cell);
      if (idle.length > 0) yield* idle;
      else if (state.tokens.has(subject.name)) yield* beyondUser(state, cell);
      else if (!isGroup(subject.name)) yield* hidingGroups(state, cell, groups);
    }
  }
}

/** They do nothing, and stay until they are revoked. */
export function* lintExpired({ clock, entries }: State): Iterable<Report> {
  for (const { path, subject, role, expires } of clock.hasDeadlines ? entries.all() : []) {
    if (!expires || expires > clock.now) continue;
    yield {
      code: 'expired',
      subject,
      path,
      role,
      message: `${role} for ${subject} on ${path} expired at ${formatSeconds(expires)}, and counts as revoked`,
      advice: 'Revoke it, or grant it again with a later --expire.',
      changes: [{ op: 'revoke', path, subject, role }],
    };
  }
}

function unknownPath(state: State, cell: Cell): Report[] | undefined {
  const { path, grants } = cell;
  const subject = cell.subject.name;
  const problem = state.rules.newPathProblem(path);
  if (problem === undefined) return undefined;
  const meant = state.rules.likelyPath(path);
  const there = { ...cell, path: meant ?? path };
  const isFirstThere = meant !== undefined && state.entries.grantsOn(meant, cell.subject).length === 0;
  const kept = isFirstThere
    ? underneath(state, there, state.subjects.groupsOf(cell.subject)).filter(({ role }) => !state.cancels(role))
    : [];
  return grants.map(({ role, propagate, expires }) => ({
    code: 'unknown-path',
    subject,
    path,
    role,
    message: `${role} for ${subject} is on ${path}: ${problem}`,
    advice: meant
      ? `Move the entry to ${meant}. There it replaces what is inherited, so check with \`diff\`.`
      : 'Revoke the entry, and grant it on a path that exists.',
    changes: [
      ...(meant ? [...kept, { role, propagate, expires }] : []).map((grant) =>
        granting(there.path, cell.subject, grant),
      ),
      { op: 'revoke', path, subject, role },
    ],
  }));
}

/** A role that is repeated ends when the original does. */
function granting(path: string, subject: Subject, grant: Grant): Proposal {
  return { op: 'grant', ...entryOf(path, subject, grant) };
}

/** An own NoAccess is taken to be meant. */
function hidingGroups(state: State, cell: Cell, groups: readonly Subject[]): Report[] {
  const { path, grants } = cell;
  const subject = cell.subject.name;
  if (state.model.inheritance !== 'replace' || groups.length === 0) return [];
  const hidden = underneath(state, cell, groups).filter((entry) => entry.subject !== cell.subject);
  if (hidden.length === 0 || [...grants, ...hidden].some(({ role }) => state.cancels(role))) return [];
  const held = grantedPrivileges(state, subject, path);
  const lostOf = (role: string): string[] =>
    relevant(state, role, path).filter((privilege) => held[privilege] === undefined);
  const wider = hidden.filter(({ role }) => lostOf(role).length > 0);
  if (wider.length === 0) return [];
  const names = wider.map((entry) => `${entry.role} for ${entry.subject.name} on ${entry.path}`).join(' and ');
  const lost = sorted(new Set(wider.flatMap(({ role }) => lostOf(role))));
  return [
    {
      code: 'hides-group',
      subject,
      path,
      role: grants[0]?.role,
      message: `the own entry of ${subject} on ${path} hides ${names}, and so takes away ${lost.join(', ')}`,
      advice: "If it is meant to add to the group's role, repeat that role beside it. If it adds nothing, revoke it.",
      changes: wider.map((grant) =>
        granting(path, cell.subject, { ...grant, propagate: grant.propagate && grants.some((own) => own.propagate) }),
      ),
    },
  ];
}
