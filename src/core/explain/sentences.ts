import { printable } from '../../base/quote.js';
import { formatSeconds } from '../../base/time.js';
import type { FullEntry } from '../config.js';
import type { MatchedPolicy } from '../policies/match.js';
import type { ExplainedEntry } from '../trace.js';
import { describeEntry, namePolicy, type Wording } from '../wording.js';
import type { Explanation, Side } from './explanation.js';

/** `joe has VM.Audit on /vms/100`, or that he lacks it. */
export function describeAnswer(
  wording: Wording,
  { subject, allowed, privilege, path }: Pick<Explanation, 'subject' | 'allowed' | 'privilege' | 'path'>,
): string {
  return printable(`${wording.subject(subject)} ${allowed ? 'has' : 'lacks'} ${privilege} on ${wording.path(path)}`);
}

/** Why `side` has the privilege or lacks it, as a clause about the caller `subject`. */
export function describeSide(wording: Wording, side: Side, subject: string, separated: boolean): string {
  const unmetAllows = side.held ? [] : side.policies.filter((policy) => policy.effect === 'allow' && !policy.applies);
  const clause = [cause(wording, side), ...unmetAllows.map((policy) => describeUnmet(wording, policy))].join('; ');
  if (side.subject !== subject) return `as for its user ${wording.subject(side.subject)}, ${clause}`;
  const needsOwn = separated && !side.reason.startsWith('policy');
  return needsOwn ? `as a separated token it needs entries of its own, and ${clause}` : clause;
}

/** Says when an entry expired. */
export function describeExpired(wording: Wording, entry: FullEntry): string {
  return `${describeEntry(wording, entry)} expired at ${formatSeconds(entry.expires ?? 0)}`;
}

function describeUnmet(wording: Wording, { id, unmet, missing }: MatchedPolicy): string {
  const why = unmet.length > 0 ? `its condition on ${unmet.join(' and ')} is not met` : lacks(missing);
  return `${namePolicy(wording, id)} would allow it, but ${why}`;
}

function describePolicies(
  wording: Wording,
  policies: readonly MatchedPolicy[],
  wanted: MatchedPolicy['effect'],
): string {
  return policies
    .filter(({ effect, applies }) => applies && effect === wanted)
    .map(({ id, missing }) => `${namePolicy(wording, id)}${missing.length > 0 ? ` (${lacks(missing)})` : ''}`)
    .join(' and ');
}

function lacks(facts: readonly string[]): string {
  return `the request has no ${facts.join(' or ')}`;
}

function cause(wording: Wording, { subject, reason, entries, policies }: Side): string {
  const deciding = entries.filter((entry) => entry.effect === 'decides');
  const lost = entries.findLast((entry) => entry.hasPrivilege && entry.effect === reason);
  switch (reason) {
    case 'superuser':
      return 'a superuser holds everything';
    case 'policy-allows':
      return `it is allowed by ${describePolicies(wording, policies, 'allow')}`;
    case 'policy-denies':
      return `it is denied by ${describePolicies(wording, policies, 'deny')}`;
    case 'granted':
      return `it comes from ${describeEntries(
        wording,
        deciding.filter((entry) => entry.hasPrivilege),
      )}`;
    case 'cancelled':
      return `everything is cancelled by ${describeEntries(wording, deciding)}`;
    case 'not-in-roles':
      return `it is not in ${describeEntries(wording, deciding)}`;
    case 'no-entry':
      return `no entry for ${wording.subject(subject)} applies there`;
    case 'not-propagated':
      return `${describeEntries(wording, lost ? [lost] : [])} has it, but does not propagate`;
    case 'replaced': {
      const winners = describeEntries(
        wording,
        deciding.filter((entry) => entry.through === lost?.through),
      );
      const rule =
        lost?.replacedAt === lost?.path ? "a user's own entry replaces their groups'" : 'a deeper entry wins';
      return `${describeEntries(wording, lost ? [lost] : [])} has it, but is replaced by ${winners} (${rule})`;
    }
  }
}

/** An entry that decides both directly and by a pool is named once. */
function describeEntries(wording: Wording, entries: readonly ExplainedEntry[]): string {
  const named = new Map<string, string>();
  for (const each of entries) {
    const { path, through, expires } = each;
    const entry = `${describeEntry(wording, each)}${expires ? ` until ${formatSeconds(expires)}` : ''}`;
    if (!named.has(entry))
      named.set(
        entry,
        through && through !== path && !wording.entry(each) ? `${entry} (through ${wording.path(through)})` : entry,
      );
  }
  return [...named.values()].join(' and ');
}
