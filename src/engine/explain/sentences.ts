import { formatSeconds } from '../../base/time.js';
import type { FullEntry } from '../config.js';
import type { MatchedPolicy } from '../policies/match.js';
import { shownPath } from '../shown-path.js';
import type { ExplainedEntry } from '../trace.js';
import type { Side } from './explanation.js';

/** Why `side` has the privilege or lacks it, as a clause about the caller `subject`. */
export function describeSide(side: Side, subject: string, separated: boolean): string {
  const idle = side.held ? [] : side.policies.filter((policy) => policy.effect === 'allow' && !policy.applies);
  const clause = [cause(side), ...idle.map(describeIdle)].join('; ');
  if (side.subject !== subject) return `as for its user ${side.subject}, ${clause}`;
  const needsOwn = separated && !side.reason.startsWith('policy');
  return needsOwn ? `as a separated token it needs entries of its own, and ${clause}` : clause;
}

export function describeExpired({ role, subject, path, expires = 0 }: FullEntry): string {
  return `${role} for ${subject} on ${shownPath(path)} expired at ${formatSeconds(expires)}`;
}

function describeIdle({ id, unmet, missing }: MatchedPolicy): string {
  const why = unmet.length > 0 ? `its condition on ${unmet.join(' and ')} is not met` : lacks(missing);
  return `policy '${id}' would allow it, but ${why}`;
}

function describePolicies(policies: readonly MatchedPolicy[], wanted: MatchedPolicy['effect']): string {
  return policies
    .filter(({ effect, applies }) => applies && effect === wanted)
    .map(({ id, missing }) => `policy '${id}'${missing.length > 0 ? ` (${lacks(missing)})` : ''}`)
    .join(' and ');
}

function lacks(facts: readonly string[]): string {
  return `the request has no ${facts.join(' or ')}`;
}

function cause({ subject, reason, entries, policies }: Side): string {
  const deciding = entries.filter((entry) => entry.effect === 'decides');
  const lost = entries.findLast((entry) => entry.hasPrivilege && entry.effect === reason);
  switch (reason) {
    case 'superuser':
      return 'a superuser holds everything';
    case 'policy-allows':
      return `it is allowed by ${describePolicies(policies, 'allow')}`;
    case 'policy-denies':
      return `it is denied by ${describePolicies(policies, 'deny')}`;
    case 'granted':
      return `it comes from ${describeEntries(deciding.filter((entry) => entry.hasPrivilege))}`;
    case 'cancelled':
      return `everything is cancelled by ${describeEntries(deciding)}`;
    case 'not-in-roles':
      return `it is not in ${describeEntries(deciding)}`;
    case 'no-entry':
      return `no entry for ${subject} applies there`;
    case 'not-propagated':
      return `${describeEntries(lost ? [lost] : [])} has it, but does not propagate`;
    case 'replaced': {
      const winners = describeEntries(deciding.filter((entry) => entry.through === lost?.through));
      const rule =
        lost?.replacedAt === lost?.path ? "a user's own entry replaces their groups'" : 'a deeper entry wins';
      return `${describeEntries(lost ? [lost] : [])} has it, but is replaced by ${winners} (${rule})`;
    }
  }
}

/** An entry that decides both directly and by a pool is named once. */
function describeEntries(entries: readonly ExplainedEntry[]): string {
  const named = new Map<string, string>();
  for (const { role, subject, path, through, expires } of entries) {
    const entry = `${role} for ${subject} on ${shownPath(path)}${expires ? ` until ${formatSeconds(expires)}` : ''}`;
    if (!named.has(entry))
      named.set(entry, through && through !== path ? `${entry} (through ${shownPath(through)})` : entry);
  }
  return [...named.values()].join(' and ');
}
