// Assertions about who may do what, which a CI pipeline checks against a config.

import { PermtreeError, within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { type Field, flag, isRecord, optional, record, shapeCheck, text } from '../base/shape.js';
import { parseTime } from '../base/time.js';
import {
  type Context,
  type Engine,
  invalidPath,
  knownPaths,
  parseAddress,
  requireCaller,
  viewOf,
} from '../core/index.js';
import { findInstallation } from '../system-api/installation.js';
import { namesOf } from '../system-api/naming.js';
import { type Claim, type ClaimOptions, checkCall, checkOnlyHolders, checkPrivilege } from './claims.js';

interface AssertionOptions extends ClaimOptions {
  /** Maps a subject in the assertions to the engine's name. An engine with a world needs no such mapping. */
  readonly subjectOf?: (typed: string) => string;
  /** Maps an object in the assertions to the engine's path. */
  readonly pathOf?: (typed: string) => string;
}

/** The result of one claim of an assertion. */
export interface Outcome extends Claim {
  /** The assertion's name, or its place in the list. */
  readonly test: string;
}

type OneOrMore = string | number | readonly (string | number)[];
type Assertion = Partial<
  Record<'subject' | 'path' | 'privilege' | 'can' | 'cannot' | 'calls' | 'cannot-call' | 'only', OneOrMore>
> & {
  readonly name?: string;
  readonly context?: Record<string, unknown>;
};

const isName = (value: unknown): boolean => typeof value === 'string' || Number.isSafeInteger(value);
const ONE_OR_MORE: Field = {
  expected: 'a name, or a list of one or more',
  accepts: (value) => [value].flat().every(isName) && [value].flat().length > 0,
};
const COMMON = { name: optional(text), context: optional(record) };

const checkOnlyShape = shapeCheck('invalid-file', {
  ...COMMON,
  only: { expected: 'a list of names', accepts: (value) => [value].flat().every(isName) },
  path: ONE_OR_MORE,
  privilege: ONE_OR_MORE,
});
const checkSubjectShape = shapeCheck('invalid-file', {
  ...COMMON,
  subject: ONE_OR_MORE,
  ...Object.fromEntries(['path', 'can', 'cannot', 'calls', 'cannot-call'].map((name) => [name, optional(ONE_OR_MORE)])),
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
 * Checks a list of assertions, or a list under `tests`, as parsed from YAML. A misspelt subject, path or privilege
 * throws, since a `cannot` about it would pass.
 */
export function checkAssertions(engine: Engine, assertions: unknown, options: AssertionOptions = {}): Outcome[] {
  const list = isRecord(assertions) && Object.keys(assertions).join() === 'tests' ? assertions.tests : assertions;
  if (!Array.isArray(list) || list.length === 0) throw invalid("expected a list of assertions, or one under 'tests'");
  return list.flatMap((assertion: Assertion, at) => {
    const test = typeof assertion?.name === 'string' ? assertion.name : `test ${at + 1}`;
    return within(quote(test), () => checkAssertion(engine, assertion, options)).map((claim) => ({ test, ...claim }));
  });
}

function checkAssertion(engine: Engine, assertion: Assertion, given: AssertionOptions): Claim[] {
  (assertion?.only === undefined ? checkSubjectShape : checkOnlyShape)(assertion);
  if ((assertion.can ?? assertion.cannot) !== undefined && assertion.path === undefined)
    throw invalid("'path' is missing");
  const names = findInstallation(viewOf(engine)) && namesOf(engine);
  const { subjectOf = names?.subjectOf ?? String, pathOf = names?.pathOf ?? String } = given;

  const options = { ...given, context: { ...given.context, ...parseContext(assertion) } };
  const paths = toList(assertion.path).map((path) => requireKnownPath(engine, pathOf(path)));
  const subjects = toList(assertion.subject).map((typed) => requireCaller(viewOf(engine), subjectOf(typed)));
  const permitted = toList(assertion.only).map((typed) => (typed.startsWith('@') && !names ? typed : subjectOf(typed)));

  const onEachPath = (typed: OneOrMore | undefined, check: (path: string, privilege: string) => Claim): Claim[] =>
    paths.flatMap((path) => toList(typed).map((each) => check(path, names?.privilegeOf(each, path) ?? each)));
  const claims = [
    ...onEachPath(assertion.privilege, (...where) => checkOnlyHolders(engine, permitted, ...where, options)),
    ...subjects.flatMap((subject) => [
      ...onEachPath(assertion.can, (...where) => checkPrivilege(engine, true, subject, ...where, options)),
      ...onEachPath(assertion.cannot, (...where) => checkPrivilege(engine, false, subject, ...where, options)),
      ...toList(assertion.calls).map((call) => checkCall(engine, true, subject, call, options)),
      ...toList(assertion['cannot-call']).map((call) => checkCall(engine, false, subject, call, options)),
    ]),
  ];
  if (claims.length === 0)
    throw invalid("it asserts nothing; give it 'can', 'cannot', 'calls', 'cannot-call' or 'only'");
  return claims;
}

/** Throws unless the model declares the path, or the config names it. */
function requireKnownPath(engine: Engine, typed: string): string {
  const view = viewOf(engine);
  const path = view.rules.paths.checked(typed);
  const problem = view.rules.newPathProblem(path);
  if (problem === undefined || knownPaths(view).has(path)) return path;
  throw invalidPath(typed, problem);
}

function parseContext({ context = {} }: Assertion): Context {
  within('context', () => checkContext(context));
  return { ...context, ...(typeof context.time === 'string' && { time: parseTime(context.time) }) };
}

function toList(names: OneOrMore = []): string[] {
  return [names].flat().map(String);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
