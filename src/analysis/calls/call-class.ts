import type { CallParams } from '../../api-spec/router.js';
import type { Requirement } from '../../core/index.js';
import { poolPath } from '../../core/index.js';
import type { KnownEndpoint } from '../../system-api/handlers.js';
import type { CallChecks } from './call-checks.js';

/** Calls that are decided alike: one endpoint, the same demands, and the same values of the parameters that checks read. */
export interface CallClass extends PriorEffects {
  readonly endpoint: KnownEndpoint;
  readonly checks: CallChecks;
  /** The declared check and the handler's, as one. */
  readonly requirement: Requirement;
  readonly params: CallParams;
  count: number;
}

/** What earlier calls have done to the objects that a call asks about, by their paths. */
export interface PriorEffects {
  /** The pools of those that they have moved. */
  readonly memberships: Readonly<Record<string, readonly string[]>>;
  /** For the guests that they have made, and that are in a pool: that pool, which stands in for the guest. */
  readonly newGuestPools: Readonly<Record<string, string>>;
  /** Those that they have destroyed, and the entries on them too. */
  readonly destroyed: readonly string[];
}

export function isGrantable({ reserved, malformed }: CallChecks): boolean {
  return reserved.length === 0 && malformed === undefined;
}

/** No script can make a pool that the run itself deletes. */
export function needsDeletedPool({ checks: { absentPool }, destroyed }: CallClass): boolean {
  return absentPool !== undefined && destroyed.includes(poolPath(absentPool));
}
