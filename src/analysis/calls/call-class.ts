import type { CallParams } from '../../api-spec/router.js';
import type { Requirement } from '../../core/index.js';
import { poolPath } from '../../core/index.js';
import type { KnownEndpoint } from '../../system-api/handlers.js';
import type { CallChecks } from './call-checks.js';

/** Calls that are decided alike: the same endpoint, checks, and values of the parameters that the checks read. */
export interface CallClass extends PriorEffects {
  readonly endpoint: KnownEndpoint;
  readonly checks: CallChecks;
  /** The declared check and the handler's, as one. */
  readonly requirement: Requirement;
  readonly params: CallParams;
  count: number;
}

/** What earlier calls have done to the objects that a call is checked on. Objects and pools go by their paths. */
export interface PriorEffects {
  /** The pools of each object that was moved. */
  readonly memberships: Readonly<Record<string, readonly string[]>>;
  /** The pool of each guest that was created in one. Privileges on such a guest are granted on its pool. */
  readonly newGuestPools: Readonly<Record<string, string>>;
  /** The objects that were destroyed, and with them their entries. */
  readonly destroyed: readonly string[];
}

/** False if the call is malformed or for root alone, so that no grant can help. */
export function isGrantable({ reserved, malformed }: CallChecks): boolean {
  return reserved.length === 0 && malformed === undefined;
}

/** Whether the call names a pool that an earlier call deletes. No script can provide that pool. */
export function needsDeletedPool({ checks: { absentPool }, destroyed }: CallClass): boolean {
  return absentPool !== undefined && destroyed.includes(poolPath(absentPool));
}
