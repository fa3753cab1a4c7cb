// Statements about who may do what, for a pipeline to hold a config to.

import type { ApiSpec } from '../api-spec/api-spec.js';
import { PermtreeError, within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { type Field, flag, isRecord, optional, record, shapeCheck, text } from '../base/shape.js';
import { parseTime } from '../base/time.js';
import { requireCaller, requireRecord } from '../engine/changes/require.js';
import { knownPaths } from '../engine/listing.js';
import { userOfToken } from '../engine/names.js';
import { checkedPath, invalidPath } from '../engine/path.js';
import { parseAddress } from '../engine/policies/conditions.js';
import type { Context } from '../engine/policies/policy.js';
import { type Engine, stateOf } from '../engine.js';
import type { Spelling } from '../models/importer.js';
import { type CallDiagnosis, explainCall, getsThrough } from './calls/explain-call.js';
import { parseCall } from './calls/lines.js';
import { holdersOf } from './compare/atlas.js';
import { type Diagnosis, type ExplainOptions, explain } from './explain.js';

export interface AssertionOptions extends ExplainOptions, Spelling {
  /** For assertions about calls. */
  readonly spec?: ApiSpec;
}

/** One claim of an assertion, and how it fared. */
export interface Outcome {
  /** The assertion's name, or its place in the list. */
  readonly test: string;
  readonly claim: string;
  readonly passed: boolean;
  /** Why it failed; for `only`, one for each who should not be allowed. Also for a call whose handler checks more. */
  readonly explanations: readonly (Diagnosis | CallDiagnosis)[];
}

type Names = string | number | readonly (string | number)[];
type Assertion = Partial<
  Record<'subject' | 'path' | 'privilege' | 'can' | 'cannot' | 'calls' | 'cannot-call' | 'only', Names>
> & {
  readonly name?: string;
  readonly context?: Record<string, unknown>;
};
type Claim = Omit<Outcome, 'test'>;

const isName = (value: unknown): boolean => typeof value === 'string' || Number.isSafeInteger(value);
const SOME: Field = {
  expected: 'a name, or a list of one or more',
  accepts: (value) => [value].flat().every(isName) && [value].flat().length > 0,
};
const COMMON = { name: optional(text), context: optional(record) };

const checkOnly = shapeCheck('invalid-file', {
  ...COMMON,
  only: { expected: 'a list of names', accepts: (value) => [value].flat().every(isName) },
  path: SOME,
  privilege: SOME,
});
const checkOther = shapeCheck('invalid-file', {
  ...COMMON,
  subject: SOME,
  ...Object.fromEntries(['path', 'can', 'cannot', 'calls', 'cannot-call'].map((name) => [name, optional(SOME)])),
});
const checkContext = shapeCheck('invalid-file', {
  time: optional({
    expected: 'a time such as 2030-01-31T09:00Z',
    accepts: (value) => typeof value === 'string' && parseTime(value) !== undefined,
  }),
  ip: optional({ expected: 'an address', accepts: (value) => parseAddress(value) !== undefined }),
  mfa: optional(flag),
});

/**
 * Checks a list of assertions, or one under `tests`, as parsed from YAML. A misspelt subject, path or privilege throws,
 * since `cannot` would hold of it.
 */
export function checkAssertions(engine: Engine, assertions: unknown, options: AssertionOptions = {}): Outcome[] {
  const list = isRecord(assertions) && Object.keys(assertions).join() === 'tests' ? assertions.tests : assertions;
  if (!Array.isArray(list) || list.length === 0) throw invalid("expected a list of assertions, or one under 'tests'");
  return list.flatMap((assertion: Assertion, at) => {
    const test = typeof assertion?.name === 'string' ? assertion.name : `test ${at + 1}`;
    return within(quote(test), () => claimsOf(engine, assertion, options)).map((claim) => ({ test, ...claim }));
  });
}

function claimsOf(engine: Engine, assertion: Assertion, given: AssertionOptions): Claim[] {
  (assertion?.only === undefined ? checkOther : checkOnly)(assertion);
  if ((assertion.can ?? assertion.cannot) !== undefined && assertion.path === undefined)
    throw invalid("'path' is missing");
  const { subjectOf = String, pathOf = String } = given;
  const options = { ...given, context: { ...given.context, ...contextOf(assertion) } };
  const paths = listOf(assertion.path).map((path) => knownPath(engine, pathOf(path)));
  const subjects = listOf(assertion.subject).map((typed) => requireCaller(stateOf(engine), subjectOf(typed)));
  const permitted = listOf(assertion.only).map((typed) => (typed.startsWith('@') ? typed : subjectOf(typed)));

  const claims = [
    ...paths.flatMap((path) =>
      listOf(assertion.privilege).map((privilege) => onlyThese(engine, permitted, path, privilege, options)),
    ),
    ...subjects.flatMap((subject) => [
      ...paths.flatMap((path) =>
        listOf(assertion.can).map((privilege) => holding(engine, true, subject, path, privilege, options)),
      ),
      ...paths.flatMap((path) =>
        listOf(assertion.cannot).map((privilege) => holding(engine, false, subject, path, privilege, options)),
      ),
      ...listOf(assertion.calls).map((call) => calling(engine, true, subject, call, options)),
      ...listOf(assertion['cannot-call']).map((call) => calling(engine, false, subject, call, options)),
    ]),
  ];
  if (claims.length === 0)
    throw invalid("it asserts nothing; give it 'can', 'cannot', 'calls', 'cannot-call' or 'only'");
  return claims;
}

function holding(
  engine: Engine,
  expected: boolean,
  subject: string,
  path: string,
  privilege: string,
  options: ExplainOptions,
): Claim {
  const passed = engine.can(subject, path, privilege, options.context) === expected;
  const claim = `${subject} ${expected ? 'can' : 'cannot'} ${privilege} on ${path}`;
  return { claim, passed, explanations: passed ? [] : [explain(engine, subject, path, privilege, options)] };
}

function calling(engine: Engine, expected: boolean, subject: string, line: string, options: AssertionOptions): Claim {
  const call = parseCall(line.trim());
  if (!call || !options.spec)
    throw invalid(call ? 'a call needs an API spec' : 'a call is written METHOD URL [name=value...]');
  const diagnosis = explainCall(engine, options.spec, subject, call, options);
  if (diagnosis.isMalformed) throw invalid(`the call is malformed: ${diagnosis.message}`);
  const claim = `${subject} ${expected ? 'passes' : 'fails'} the check of ${call.method} ${call.url.split('?', 1)[0]}`;
  const passed = getsThrough(diagnosis) === expected;
  return { claim, passed, explanations: passed && diagnosis.verdict !== 'handler-checks-more' ? [] : [diagnosis] };
}

/** A user stands for their tokens too, which hold no more. A superuser needs no mention, but their tokens do. */
function onlyThese(
  engine: Engine,
  permitted: readonly string[],
  path: string,
  privilege: string,
  options: ExplainOptions,
): Claim {
  const state = stateOf(engine);
  for (const name of permitted) {
    if (name.startsWith('@')) requireRecord(state.groups, 'group', name.slice(1));
    else requireCaller(state, name);
  }
  const isPermitted = (caller: string): boolean =>
    state.model.superusers.includes(caller) || holdersOf(state, caller).some(({ name }) => permitted.includes(name));
  const strangers = engine.whoCan(path, privilege, options.context).filter((caller) => !isPermitted(caller));
  const told = strangers.filter((caller) => !strangers.includes(userOfToken(caller)));
  return {
    claim: `${permitted.length > 0 ? `only ${permitted.join(', ')}` : 'nobody'} may ${privilege} on ${path}`,
    passed: strangers.length === 0,
    explanations: told.map((caller) => explain(engine, caller, path, privilege, { context: options.context })),
  };
}

/** An entry on a path that the model does not know makes it worth asking about. */
function knownPath(engine: Engine, typed: string): string {
  const [state, path] = [stateOf(engine), checkedPath(typed)];
  const problem = state.rules.newPathProblem(path);
  if (problem === undefined || knownPaths(state).has(path)) return path;
  throw invalidPath(typed, problem);
}

function contextOf({ context = {} }: Assertion): Context {
  within('context', () => checkContext(context));
  return { ...context, ...(typeof context.time === 'string' && { time: parseTime(context.time) }) };
}

function listOf(names: Names = []): string[] {
  return [names].flat().map(String);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
