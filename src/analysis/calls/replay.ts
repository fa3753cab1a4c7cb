// Replays each class of call with the planned grants, and says why it is not fully covered.

import { formatEndpoint } from '../../api-spec/api-spec.js';
import { describeFilter } from '../../api-spec/notes.js';
import { byBytes } from '../../base/order.js';
import {
  authorize,
  type Change,
  type Context,
  type EngineView,
  isAbsent,
  parametersOf,
  tryChanges,
} from '../../core/index.js';
import type { ExplainOptions } from '../explain.js';
import { arbitraryChoiceNotes } from './call-checks.js';
import type { CallClass } from './call-class.js';
import { needsDeletedPool } from './call-class.js';
import { unlistedGuestDoubts } from './needs.js';
import { membershipChanges } from './pools.js';
import { visibleShare } from './samples.js';

/** Some calls to one endpoint, and why they are not fully covered. It never holds a query. */
export interface Remark {
  readonly endpoint: string;
  readonly count: number;
  readonly reason: string;
}

/** Why the replay refuses the call, if it does. It avoids the refusal's message, which may quote a parameter. */
export function whyRefused(
  callClass: CallClass,
  view: EngineView,
  token: string,
  context: Context | undefined,
): string | undefined {
  const { requirement, params, checks } = callClass;
  const rootOnly = `${view.model.superusers.join(' or ') || 'superusers'} only: no ACL can grant this`;
  if (checks.malformed !== undefined) return 'a parameter is malformed';
  if (checks.reserved.length > 0) return `${checks.reserved.map(({ because }) => because).join(', ')}: ${rootOnly}`;
  if (needsDeletedPool(callClass)) return 'an earlier call deletes its pool';
  const losses = callClass.destroyed.map((path): Change => ({ op: 'removeTree', path }));
  const { reason } = tryChanges(view, losses, () =>
    tryChanges(view, membershipChanges(callClass.memberships, view), () =>
      authorize(view, token, requirement, params, context),
    ),
  );
  const absent = parametersOf(requirement).filter((name) => isAbsent(params[name]));
  if (reason === undefined) return undefined;
  if (reason === 'root-only') return rootOnly;
  if (reason === 'token-refused') return 'tokens cannot call this';
  if (reason === 'unauthenticated') return 'the token or its user is disabled or expired';
  if (reason === 'denied' && losses.length > 0)
    return 'an earlier call destroys its guest or pool, and the entries on it; use a pool that stays';
  if (absent.length > 0)
    return `its check reads ${absent.join(' and ')}, which the call lacks (a log has no request bodies)`;
  if (reason === 'denied') return 'it names no valid object, no token can pass its check, or a policy denies it';
  return reason === 'bad-userid' ? 'it names a user whom the config lacks' : 'a parameter is malformed';
}

/** Why a call that passes the replay may still be refused. */
export function whyUndecided(
  callClass: CallClass,
  view: EngineView,
  token: string,
  options: ExplainOptions,
): string | undefined {
  const { requirement, params, checks, newGuestPools } = callClass;
  const { test } = requirement;
  const doubts = [
    ...checks.doubts,
    ...arbitraryChoiceNotes(checks),
    ...(typeof test === 'string'
      ? []
      : unlistedGuestDoubts(view, { subject: token, test, params, newGuestPools }, options)),
  ];
  return doubts.length > 0 ? `undecided: ${doubts.join(' ')}` : undefined;
}

/** What the reply to a covered call may leave out. */
export function whyFiltered(
  callClass: CallClass,
  view: EngineView,
  token: string,
  context: Context | undefined,
): string | undefined {
  const { cut, filters } = callClass.checks;
  const viewer = { subject: token, params: callClass.params, context };
  const notes = filters.filter((filter) => visibleShare(filter, view, viewer) !== 'all').map(describeFilter);
  return [...(cut ? [cut] : []), ...notes].join(' ') || undefined;
}

/** One remark for each endpoint and reason. A class without a reason is left out. */
export function groupRemarks(
  classes: readonly CallClass[],
  reasonFor: (callClass: CallClass, at: number) => string | undefined,
): Remark[] {
  const remarks = new Map<string, Remark>();
  for (const [at, callClass] of classes.entries()) {
    const [endpoint, reason] = [formatEndpoint(callClass.endpoint), reasonFor(callClass, at)];
    const key = `${endpoint} ${reason}`;
    if (reason !== undefined)
      remarks.set(key, { endpoint, count: callClass.count + (remarks.get(key)?.count ?? 0), reason });
  }
  return [...remarks.values()].sort((a, b) => byBytes(a.endpoint, b.endpoint));
}
