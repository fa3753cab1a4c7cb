import { sorted } from '../../base/order.js';
import { activeCaller, type EngineView } from '../../core/index.js';
import type { Report } from '../../system-api/finding.js';
import { hasEntries, isUngranted } from '../ungranted.js';

/** Finds groups without entries. Such a group may only be a label, so it is reported only if a member holds nothing. */
export function* lintGroups(view: EngineView): Iterable<Report> {
  for (const group of view.groups.ids()) {
    const subject = `@${group}`;
    if (hasEntries(view, view.subjects.obtain(subject))) continue;
    const [first, ...others] = sorted(view.subjects.membersOf(subject)).filter(
      (member) => view.users.has(member) && activeCaller(view, member) !== undefined && isUngranted(view, member),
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
