import type { ExplainedEntry, Side } from './explanation.js';

/** Why `side` has the privilege or lacks it, as a clause about the caller `subject`. */
export function describeSide(side: Side, subject: string, separated: boolean): string {
  if (side.subject !== subject) return `as for its user ${side.subject}, ${cause(side)}`;
  return separated ? `as a separated token it needs entries of its own, and ${cause(side)}` : cause(side);
}

function cause({ subject, reason, entries }: Side): string {
  const deciding = entries.filter((entry) => entry.effect === 'decides');
  const lost = entries.findLast((entry) => entry.hasPrivilege && entry.effect === reason);
  switch (reason) {
    case 'superuser':
      return 'a superuser holds everything';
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
  for (const { role, subject, path, through } of entries) {
    const entry = `${role} for ${subject} on ${path}`;
    if (!named.has(entry)) named.set(entry, through && through !== path ? `${entry} (through ${through})` : entry);
  }
  return [...named.values()].join(' and ');
}
