import { showPath } from '../../core/index.js';
// Findings about the entries of subjects that exist.

import { sorted } from '../../base/order.js';
import { formatSeconds } from '../../base/time.js';
import {
  type Cell,
  type EngineView,
  type Grant,
  grantedPrivileges,
  inheritedEntries,
  isGroup,
  relevantPrivileges,
  type Subject,
  toEntry,
} from '../../core/index.js';
import type { Proposal, Report } from '../../system-api/finding.js';
import { lintNoEffect } from './no-effect.js';
import { lintTokenExceedsUser } from './token-exceeds-user.js';

/** Finds entries that are on unknown paths, have no effect, exceed a token's user, or hide a group's. */
export function* lintEntries(view: EngineView, shouldLint: (subject: Subject) => boolean): Iterable<Report> {
  for (const subject of view.subjects.all()) {
    if (subject.status === 'mentioned' || !shouldLint(subject)) continue;
    const groups = view.subjects.groupsOf(subject);
    for (const path of subject.paths) {
      const cell = { subject, path, grants: view.entries.grantsOn(path, subject) };
      if (cell.grants.length === 0) continue;
      const ineffective = lintUnknownPath(view, cell) ?? lintNoEffect(view, cell);
      if (ineffective.length > 0) yield* ineffective;
      else if (view.tokens.has(subject.name)) yield* lintTokenExceedsUser(view, cell);
      else if (!isGroup(subject.name)) yield* lintHiddenGroups(view, cell, groups);
    }
  }
}

/** Finds expired entries, which grant nothing but stay until they are revoked. */
export function* lintExpired({ clock, entries }: EngineView): Iterable<Report> {
  for (const { path, subject, role, expires } of clock.hasDeadlines ? entries.all() : []) {
    if (!expires || expires > clock.now) continue;
    yield {
      code: 'expired',
      subject,
      path,
      role,
      message: `${role} for ${subject} on ${showPath(path)} expired at ${formatSeconds(expires)}, and counts as revoked`,
      advice: 'Revoke it, or grant it again with a later --expire.',
      changes: [{ op: 'revoke', path, subject, role }],
    };
  }
}

function lintUnknownPath(view: EngineView, cell: Cell): Report[] | undefined {
  const { path, grants } = cell;
  const subject = cell.subject.name;
  const problem = view.rules.newPathProblem(path);
  if (problem === undefined) return undefined;
  const meant = view.rules.likelyPath(path);
  const there = { ...cell, path: meant ?? path };
  const isFirstThere = meant !== undefined && view.entries.grantsOn(meant, cell.subject).length === 0;
  const kept = isFirstThere
    ? inheritedEntries(view, there, view.subjects.groupsOf(cell.subject)).filter(({ role }) => !view.cancels(role))
    : [];
  return grants.map(({ role, propagate, expires }) => ({
    code: 'unknown-path',
    subject,
    path,
    role,
    message: `${role} for ${subject} is on ${showPath(path)}: ${problem}`,
    advice: meant
      ? `Move the entry to ${meant}. There it replaces what is inherited, so check with \`diff\`.`
      : 'Revoke the entry, and grant it on a path that exists.',
    changes: [
      ...(meant ? [...kept, { role, propagate, expires }] : []).map((grant) =>
        grantChange(there.path, cell.subject, grant),
      ),
      { op: 'revoke', path, subject, role },
    ],
  }));
}

/** Keeps the grant's expiry, so that a repeated role ends when the original does. */
function grantChange(path: string, subject: Subject, grant: Grant): Proposal {
  return { op: 'grant', ...toEntry(path, subject, grant) };
}

/** Finds a user's own entry that takes away what their groups give. An own NoAccess counts as intended. */
function lintHiddenGroups(view: EngineView, cell: Cell, groups: readonly Subject[]): Report[] {
  const { path, grants } = cell;
  const subject = cell.subject.name;
  if (view.model.inheritance !== 'replace' || groups.length === 0) return [];
  const hidden = inheritedEntries(view, cell, groups).filter((entry) => entry.subject !== cell.subject);
  if (hidden.length === 0 || [...grants, ...hidden].some(({ role }) => view.cancels(role))) return [];
  const held = grantedPrivileges(view, subject, path);
  const lostFrom = (role: string): string[] =>
    relevantPrivileges(view, role, path).filter((privilege) => held[privilege] === undefined);
  const wider = hidden.filter(({ role }) => lostFrom(role).length > 0);
  if (wider.length === 0) return [];
  const names = wider
    .map((entry) => `${entry.role} for ${entry.subject.name} on ${showPath(entry.path)}`)
    .join(' and ');
  const lost = sorted(new Set(wider.flatMap(({ role }) => lostFrom(role))));
  return [
    {
      code: 'hides-group',
      subject,
      path,
      role: grants[0]?.role,
      message: `the own entry of ${subject} on ${showPath(path)} hides ${names}, and so takes away ${lost.join(', ')}`,
      advice: "If it is meant to add to the group's role, repeat that role beside it. If it adds nothing, revoke it.",
      changes: wider.map((grant) =>
        grantChange(path, cell.subject, {
          ...grant,
          propagate: grant.propagate && grants.some((own) => own.propagate),
        }),
      ),
    },
  ];
}
