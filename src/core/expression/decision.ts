import { pathLabel } from '../shown-path.js';

/** A privilege that the caller lacks on a path. */
export interface Missing {
  readonly path: string;
  readonly privilege: string;
}

/** Why a call may not go ahead. */
export interface Refusal {
  readonly allowed: false;
  /**
   * - `denied`: the expression does not pass.
   * - `unauthenticated`: there is no caller, or an unknown, disabled or expired one.
   * - `root-only`, `token-refused`: no entry can help.
   * - `bad-parameter`: a parameter could steer the check to another object.
   * - `bad-userid`: the `userid` parameter is malformed, or names nobody.
   * - `conflicting-parameters`: a request gives one parameter two values. Only a guard sees that.
   */
  readonly reason:
    | 'denied'
    | 'unauthenticated'
    | 'root-only'
    | 'token-refused'
    | 'bad-parameter'
    | 'bad-userid'
    | 'conflicting-parameters';
  /** For `denied`, what Proxmox says: `Permission check failed (/vms/100, VM.PowerMgmt)`. */
  readonly message: string;
  /** Every privilege that was asked for and not held, including each alternative of an `or` or `any`. */
  readonly missing: readonly Missing[];
}

/** The answer of `Engine.authorize`. */
export type Decision =
  Refusal | { readonly allowed: true; readonly reason?: never; readonly message?: never; readonly missing?: never };

/** The one decision that allows, so that a yes allocates nothing. */
export const ALLOWED: Decision = Object.freeze({ allowed: true });

/** The refusal of a missing, unknown, disabled or expired caller. */
export const UNAUTHENTICATED: Refusal = Object.freeze(
  refusal('unauthenticated', 'Authentication failed', Object.freeze([])),
);

/** How Proxmox begins a refusal's message. */
export const CHECK_FAILED = 'Permission check failed';
const OPENING = `${CHECK_FAILED} (`;

/** Builds a refusal. */
export function refusal(reason: Refusal['reason'], message: string, missing: readonly Missing[] = []): Refusal {
  return { allowed: false, reason, message, missing };
}

/** `wanted` is one privilege, or alternatives joined by `|`. */
export function lacking(path: string, wanted: string, missing: readonly Missing[]): Refusal {
  return refusal('denied', `${OPENING}${path.includes('~') ? pathLabel(path) : path}, ${wanted})`, missing);
}

/** `lacking`, for one privilege on any path. Joining strings is most of what a refusal costs, so it joins few. */
export function lackingOne(privilege: string): (path: string) => Refusal {
  const end = `, ${privilege})`;
  return (path) => refusal('denied', OPENING + path + end, [{ path, privilege }]);
}

/** The refusal of a parameter that could steer the check to another object. */
export function badParameter(name: string, problem: string): Refusal {
  return refusal('bad-parameter', `${CHECK_FAILED} (parameter '${name}' ${problem})`);
}

/** All that the refusals miss, each once. */
export function missingFrom(refusals: readonly Refusal[]): Missing[] {
  const all = refusals.flatMap((each) => each.missing);
  return [...new Map(all.map((missing) => [`${missing.path} ${missing.privilege}`, missing])).values()];
}
