// The three claims that an assertion can make: about a privilege, about a call, and about who alone holds a privilege.

import type { ApiSpec } from '../api-spec/api-spec.js';
import { PermtreeError } from '../base/errors.js';
import { type Engine, requireCaller, requireRecord, subjectsOfCaller, userOfToken, viewOf } from '../core/index.js';
import { systemOf } from '../system-api/registry.js';
import type { CallDiagnosis } from './calls/call-diagnosis.js';
import { explainCall, isUndecided } from './calls/explain-call.js';
import { parseCall } from './calls/lines.js';
import { type Diagnosis, type ExplainOptions, explain } from './explain.js';

/** One claim, and whether it passed. */
export interface Claim {
  readonly claim: string;
  readonly passed: boolean;
  /** Why it failed. For `only`, one explanation for each caller who should not be allowed. */
  readonly explanations: readonly (Diagnosis | CallDiagnosis)[];
}

/** What claims are checked with. */
export interface ClaimOptions extends ExplainOptions {
  /** For claims about calls. */
  readonly spec?: ApiSpec;
}

/** Checks that `can` gives `expected`. An allow that the host may overrule fails either way. */
export function checkPrivilege(
  engine: Engine,
  expected: boolean,
  subject: string,
  path: string,
  privilege: string,
  options: ExplainOptions,
): Claim {
  const view = viewOf(engine);
  const { wording } = view;
  const allowed = engine.can(subject, path, privilege, options.context);
  const passed =
    allowed === expected && !(allowed && systemOf(view.model).doubtAboutAllow?.(view, subject, path, options.host));
  const claim = `${wording.subject(subject)} ${expected ? 'can' : 'cannot'} ${privilege} on ${wording.path(path)}`;
  return { claim, passed, explanations: passed ? [] : [explain(engine, subject, path, privilege, options)] };
}

/** Checks that the call in `line` is allowed, or with `expected` false refused. An undecided call fails either way. */
export function checkCall(
  engine: Engine,
  expected: boolean,
  subject: string,
  line: string,
  options: ClaimOptions,
): Claim {
  const call = parseCall(line.trim());
  if (!call) throw new PermtreeError('invalid-file', 'a call is written METHOD URL [name=value...]');
  if (!options.spec) throw new PermtreeError('invalid-file', 'a call needs an API spec');
  const diagnosis = explainCall(engine, options.spec, subject, call, options);
  if (diagnosis.isMalformed) throw new PermtreeError('invalid-file', `the call is malformed: ${diagnosis.message}`);
  const claim = `${subject} ${expected ? 'passes' : 'fails'} the check of ${call.method} ${call.url.split('?', 1)[0]}`;
  const passed = !isUndecided(diagnosis) && (diagnosis.verdict === 'allowed') === expected;
  return { claim, passed, explanations: passed ? [] : [diagnosis] };
}

/**
 * Checks that only `permitted` hold the privilege. A permitted user's tokens are permitted too, since they hold no
 * more. A superuser is always permitted, but a superuser's tokens must be listed.
 */
export function checkOnlyHolders(
  engine: Engine,
  permitted: readonly string[],
  path: string,
  privilege: string,
  options: ExplainOptions,
): Claim {
  const view = viewOf(engine);
  for (const name of permitted) {
    if (name.startsWith('@')) requireRecord(view.groups, 'group', name.slice(1));
    else requireCaller(view, name);
  }
  const isPermitted = (caller: string): boolean =>
    view.model.superusers.includes(caller) ||
    subjectsOfCaller(view, caller).some(({ name }) => permitted.includes(name));
  const unexpected = engine.whoCan(path, privilege, options.context).filter((caller) => !isPermitted(caller));
  const reported = unexpected.filter((caller) => !unexpected.includes(userOfToken(caller)));
  return {
    claim: `${permitted.length > 0 ? `only ${permitted.map(view.wording.subject).join(', ')}` : 'nobody'} may ${privilege} on ${view.wording.path(path)}`,
    passed: unexpected.length === 0,
    explanations: reported.map((caller) => explain(engine, caller, path, privilege, { context: options.context })),
  };
}
