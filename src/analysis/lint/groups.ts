// Findings about groups.

import { sorted } from '../../base/order.js';
import { activeCaller } from '../../core/check.js';
import type { State } from '../../core/state/state.js';
import type { Report } from '../../system-api/finding.js';
import { hasEntries, isUngranted } from '../ungranted.js';

/** A group without entries may only sort people, so it is reported only if a member has nothing else. */
export function* lintGroups(state: State): Iterable<Report> {
  for (const group of state.groups.ids()) {
    const subject = `@${group}`;
    if (hasEntries(state, state.subjects.obtain(subject))) continue;
    const [first, ...others] = sorted(state.subjects.membersOf(subject)).filter(
      (member) => state.users.has(member) && activeCaller(state, member) !== undefined && isUngranted(state, member),
    );
    if (first === undefined) continue;
    const who = others.length === 0 ? `member ${first} holds` : `members ${first} and ${others.length} more hold`;
    yield {
      code: 'group-without-entries',
      subject,
      source: { subject: first, group },
      message: `${subject} has no entries, so being in it gives nothing, and its ${who} nothing at all`,
      advice: `Grant it roles with \`acl modify PATH --groups ${group} --roles ROLE\`.`,
    };
  }
}
