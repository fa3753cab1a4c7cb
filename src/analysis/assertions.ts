// Statements about who may do what, for a pipeline to hold a config to.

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
import { installationOf } from '../system-api/installation.js';
import { namesOf } from '../system-api/naming.js';
import { type Claim, type ClaimOptions, calling, holding, onlyThese } from './claims.js';

interface AssertionOptions extends ClaimOptions {
  /** The engine's name for a subject as the assertions have it. An engine with a world knows its names by itself. */
  readonly subjectOf?: (typed: string) => string;
  /** Likewise, the engine's path for an object. */
  readonly pathOf?: (typed: string) => string;
}

/** One claim of an assertion, and how it fared. */
export interface Outcome extends Claim {
  /** The assertion's name, or its place in the list. */
  readonly test: string;
}

type Names = string | number | readonly (string | number)[];
type Assertion = Partial<
  Record<'subject' | 'path' | 'privilege' | 'can' | 'cannot' | 'calls' | 'cannot-call' | 'only', Names>
> & {
  readonly name?: string;
  readonly context?: Record<string, unknown>;
};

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
  const names = installationOf(viewOf(engine)) && namesOf(engine);
  const { subjectOf = names?.subjectOf ?? String, pathOf = names?.pathOf ?? String } = given;
  const privilegesOn = (path: string, typed: Names | undefined): string[] =>
    listOf(typed).map((each) => names?.privilegeOf(each, path) ?? each);
  const options = { ...given, context: { ...given.context, ...contextOf(assertion) } };
  const paths = listOf(assertion.path).map((path) => knownPath(engine, pathOf(path)));
  const subjects = listOf(assertion.subject).map((typed) => requireCaller(viewOf(engine), subjectOf(typed)));
  const permitted = listOf(assertion.only).map((typed) => (typed.startsWith('@') && !names ? typed : subjectOf(typed)));

  const claims = [
    ...paths.flatMap((path) =>
      privilegesOn(path, assertion.privilege).map((privilege) =>
        onlyThese(engine, permitted, path, privilege, options),
      ),
    ),
    ...subjects.flatMap((subject) => [
      ...paths.flatMap((path) =>
        privilegesOn(path, assertion.can).map((privilege) => holding(engine, true, subject, path, privilege, options)),
      ),
      ...paths.flatMap((path) =>
        privilegesOn(path, assertion.cannot).map((privilege) =>
          holding(engine, false, subject, path, privilege, options),
        ),
      ),
      ...listOf(assertion.calls).map((call) => calling(engine, true, subject, call, options)),
      ...listOf(assertion['cannot-call']).map((call) => calling(engine, false, subject, call, options)),
    ]),
  ];
  if (claims.length === 0)
    throw invalid("it asserts nothing; give it 'can', 'cannot', 'calls', 'cannot-call' or 'only'");
  return claims;
}

/** An entry on a path that the model does not know makes it worth asking about. */
function knownPath(engine: Engine, typed: string): string {
  const view = viewOf(engine);
  const path = view.rules.paths.checked(typed);
  const problem = view.rules.newPathProblem(path);
  if (problem === undefined || knownPaths(view).has(path)) return path;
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
