// What a call would take. The expressions are evaluated as ever, but over privileges that are only assumed.

import { append } from '../../base/multimap.js';
import {
  authorizeAssuming,
  can,
  type Decision,
  type EngineView,
  type Expression,
  type Missing,
  type Params,
  type Test,
} from '../../core/index.js';
import type { ExplainOptions } from '../explain.js';
import { byMildness } from '../fix/cost.js';
import { doubtOnGuest } from '../unlisted-guests.js';

export const ARBITRARY_CHOICE =
  'One of several privileges was chosen to pass the declared check; the handler may want another of them.';

type Assumption = (path: string, privilege: string) => boolean;

/** A call whose `subject` exists. */
export interface Attempt {
  readonly subject: string;
  readonly test: Test;
  readonly params: Params;
  /** For objects that will be in a pool by then: the path of that pool, which stands in for theirs. */
  readonly homes?: Readonly<Record<string, string>>;
}

export function keyOf({ path, privilege }: Missing): string {
  return `${path} ${privilege}`;
}

export function hasChoice(check: Expression | undefined): boolean {
  return check?.[0] === 'perm' && check[2].length > 1 && (check as readonly unknown[]).includes('any');
}

export function passesAssuming(view: EngineView, attempt: Attempt, assume: Assumption): boolean {
  return decideAssuming(view, attempt, assume).allowed;
}

/** Everything that the call asks for beside what is `held`, each alternative included. */
export function asksOf(view: EngineView, attempt: Attempt, held: Assumption): Missing[] {
  const { missing = [] } = decideAssuming(view, attempt, held);
  return missing.map(({ path, privilege }) => ({ path: attempt.homes?.[path] ?? path, privilege }));
}

/** The mildest privileges that, beside those `held`, let the call pass; none can be spared. Undefined if none do. */
export function needsOf(view: EngineView, attempt: Attempt, held: Assumption): Missing[] | undefined {
  return passesAssuming(view, attempt, () => true) ? mildestFor(view, partsOf(attempt), held) : undefined;
}

/** What must each pass. Taken one by one, a thousand VLANs cost no more than a thousand calls. */
export function partsOf(attempt: Attempt): Attempt[] {
  const { test } = attempt;
  return test.kind === 'and' ? test.operands.flatMap((operand) => partsOf({ ...attempt, test: operand })) : [attempt];
}

/** Grants all that the attempts ask for, and takes back whatever they pass without, the harshest first. */
export function mildestFor(view: EngineView, attempts: readonly Attempt[], held: Assumption): Missing[] {
  const granted = new Map<string, Missing>();
  const askers = new Map<string, Attempt[]>();
  for (const attempt of attempts) {
    for (const ask of asksOf(view, attempt, held)) {
      granted.set(keyOf(ask), ask);
      append(askers, keyOf(ask), attempt);
    }
  }
  const asked = [...granted.values()];
  const assume: Assumption = (path, privilege) => granted.has(keyOf({ path, privilege })) || held(path, privilege);
  for (const need of asked.toSorted(byMildness(view.model)).reverse()) {
    granted.delete(keyOf(need));
    if (askers.get(keyOf(need))?.some((each) => !passesAssuming(view, each, assume))) granted.set(keyOf(need), need);
  }
  return asked.filter((need) => granted.has(keyOf(need)));
}

function decideAssuming(view: EngineView, { subject, test, params, homes }: Attempt, assume: Assumption): Decision {
  const atHome: Assumption = (path, privilege) => assume(homes?.[path] ?? path, privilege);
  return authorizeAssuming(view, subject, test, params, atHome);
}

/** The doubts on the guests that the host does not list, if the call would fail with nothing held on those. */
export function doubtsOnCall(view: EngineView, attempt: Attempt, { context, host }: ExplainOptions): string[] {
  if (!host?.listedGuests) return [];
  const { subject } = attempt;
  const doubtOn = (path: string): string | undefined => doubtOnGuest(view, subject, path, host);
  const doubts = new Set(asksOf(view, attempt, () => false).flatMap(({ path }) => doubtOn(path) ?? []));
  const isSure: Assumption = (path, privilege) => !doubtOn(path) && can(view, subject, path, privilege, context);
  return doubts.size === 0 || passesAssuming(view, attempt, isSure) ? [] : [...doubts];
}
