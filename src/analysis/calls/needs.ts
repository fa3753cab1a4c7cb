// The privileges that a call needs. Its expression is evaluated as usual, but over assumed privileges.

import { append } from '../../base/multimap.js';
import {
  authorizeAssuming,
  can,
  type Decision,
  type EngineView,
  type Missing,
  type Params,
  type Test,
} from '../../core/index.js';
import { systemOf } from '../../system-api/registry.js';
import type { ExplainOptions } from '../explain.js';
import { byLeastPower } from '../fix/least-power.js';

type Assumption = (path: string, privilege: string) => boolean;

/** A call whose `subject` exists. */
export interface CallToCheck {
  readonly subject: string;
  readonly test: Test;
  readonly params: Params;
  /** By a new guest's path, the path of the pool on which its privileges are granted. */
  readonly newGuestPools?: Readonly<Record<string, string>>;
}

/** Identifies a privilege on a path, for sets and maps. */
export function needKey({ path, privilege }: Missing): string {
  return `${path} ${privilege}`;
}

/** Whether `call` passes if its subject holds exactly what `assume` accepts. */
export function passesAssuming(view: EngineView, call: CallToCheck, assume: Assumption): boolean {
  return decideAssuming(view, call, assume).allowed;
}

/** Every privilege that the call checks and that is not `held`, alternatives included. */
export function requestedPrivileges(view: EngineView, call: CallToCheck, held: Assumption): Missing[] {
  const { missing = [] } = decideAssuming(view, call, held);
  return missing.map(({ path, privilege }) => ({ path: call.newGuestPools?.[path] ?? path, privilege }));
}

/** A minimal set of the least powerful privileges that let the call pass, beside those `held`. Undefined if none do. */
export function minimalNeeds(view: EngineView, call: CallToCheck, held: Assumption): Missing[] | undefined {
  return passesAssuming(view, call, () => true) ? minimalNeedsForAll(view, splitConjunction(call), held) : undefined;
}

/** Splits an `and` into its operands. Checked one by one, a thousand VLANs cost no more than a thousand calls. */
export function splitConjunction(call: CallToCheck): CallToCheck[] {
  const { test } = call;
  return test.kind === 'and'
    ? test.operands.flatMap((operand) => splitConjunction({ ...call, test: operand }))
    : [call];
}

/** Grants all that `calls` request, and takes back each privilege that they pass without, the strongest first. */
export function minimalNeedsForAll(view: EngineView, calls: readonly CallToCheck[], held: Assumption): Missing[] {
  const granted = new Map<string, Missing>();
  const requestedBy = new Map<string, CallToCheck[]>();
  for (const call of calls) {
    for (const need of requestedPrivileges(view, call, held)) {
      granted.set(needKey(need), need);
      append(requestedBy, needKey(need), call);
    }
  }
  const asked = [...granted.values()];
  const assume: Assumption = (path, privilege) => granted.has(needKey({ path, privilege })) || held(path, privilege);
  for (const need of asked.toSorted(byLeastPower(view.model)).reverse()) {
    granted.delete(needKey(need));
    if (requestedBy.get(needKey(need))?.some((each) => !passesAssuming(view, each, assume)))
      granted.set(needKey(need), need);
  }
  return asked.filter((need) => granted.has(needKey(need)));
}

function decideAssuming(
  view: EngineView,
  { subject, test, params, newGuestPools }: CallToCheck,
  assume: Assumption,
): Decision {
  const viaPool: Assumption = (path, privilege) => assume(newGuestPools?.[path] ?? path, privilege);
  return authorizeAssuming(view, subject, test, params, viaPool);
}

/** The doubts about guests that the host does not list, if the call depends on a privilege on one of them. */
export function unlistedGuestDoubts(view: EngineView, call: CallToCheck, { context, host }: ExplainOptions): string[] {
  if (!host?.listedGuests) return [];
  const { subject } = call;
  const doubtOn = (path: string): string | undefined =>
    systemOf(view.model).doubtAboutAllow?.(view, subject, path, host);
  const doubts = new Set(requestedPrivileges(view, call, () => false).flatMap(({ path }) => doubtOn(path) ?? []));
  const isSure: Assumption = (path, privilege) => !doubtOn(path) && can(view, subject, path, privilege, context);
  return doubts.size === 0 || passesAssuming(view, call, isSure) ? [] : [...doubts];
}
