import {
  activeCaller,
  type Cell,
  type EngineView,
  type Grant,
  grantedPrivileges,
  relevantPrivileges,
  showPath,
  subjectsOfCaller,
  toEntry,
  userOfToken,
} from '../../core/index.js';
import type { Report } from '../../system-api/finding.js';
import { findInstallation } from '../../system-api/installation.js';
import { hasEntries } from '../ungranted.js';

/** Finds the token's roles on one path that have privileges which its user lacks there. */
export function lintTokenExceedsUser(view: EngineView, cell: Cell): Report[] {
  const { path, grants } = cell;
  const subject = cell.subject.name;
  const user = userOfToken(subject);
  const held = grantedPrivileges(view, user, path);
  if (grants.some(({ role }) => view.cancels(role))) return [];
  return grants.flatMap((grant): Report | [] => {
    const { role } = grant;
    const wanted = relevantPrivileges(view, role, path);
    const lacking = wanted.filter((privilege) => held[privilege] === undefined);
    if (lacking.length === 0) return [];
    return {
      code: 'token-exceeds-user',
      subject,
      path,
      role,
      message: `${subject} has ${role} on ${showPath(path)}, but cannot use what ${user} lacks there: ${lacking.join(', ')}`,
      ...(lacking.length === wanted.length
        ? adviseUserGrant(view, cell, grant)
        : { advice: "Narrow the token's entry; or grant the user these too, as `explain` shows." }),
    };
  });
}

/** For an entry of which no privilege works. Narrowing it would leave nothing, so the advice is to grant the user. */
function adviseUserGrant(view: EngineView, { subject, path }: Cell, grant: Grant): Pick<Report, 'advice' | 'changes'> {
  const user = userOfToken(subject.name);
  const give = `Give ${user} ${grant.role} on ${showPath(path)} too`;
  const rest = 'a token holds only what its user also does. If the user is not meant to have it, revoke this entry.';
  if (!isSafeToCopy(view, subject.name)) return { advice: `${give}, as \`explain\` shows: ${rest}` };
  return {
    advice: `${give}: ${rest}`,
    changes: [{ op: 'grant', ...toEntry(path, view.subjects.getOrEmpty(user), grant) }],
  };
}

/**
 * Whether copying the token's entry to its user only makes the token work. The copy must not replace an entry, lift a
 * NoAccess, give the user what the token is denied, or widen another token.
 */
function isSafeToCopy(view: EngineView, token: string): boolean {
  if (findInstallation(view) || activeCaller(view, token) === undefined) return false;
  const user = userOfToken(token);
  if (subjectsOfCaller(view, user).some((holder) => hasEntries(view, holder))) return false;
  const cells = view.entries.cellsOf(view.subjects.getOrEmpty(token));
  if (cells.some(({ grants }) => grants.some(({ role }) => view.cancels(role)))) return false;
  return ![...view.tokens.ids()].some((other) => other !== token && userOfToken(other) === user);
}
