import { PermtreeError } from '../../base/errors.js';
import { fitsWildcard } from '../../base/glob.js';
import { quote } from '../../base/quote.js';
import type { Model } from '../model.js';
import { catalogOf } from '../model.js';
import { type Condition, parseConditions } from './conditions.js';
import { type PathPattern, PatternSet, parsePathPattern } from './patterns.js';
import type { Policy } from './policy.js';

/** A policy with its privileges expanded, and its paths and conditions parsed. */
export interface CompiledPolicy {
  readonly source: Policy;
  readonly privileges: ReadonlySet<string>;
  readonly paths: readonly PathPattern[];
  readonly anyPath: PatternSet;
  readonly conditions: readonly Condition[];
}

/** Whatever could never match is an error, because a deny that matches nothing is a hole. */
export function compilePolicy(source: Policy, model: Model): CompiledPolicy {
  if (!source.subjects?.length && !source.roles?.length)
    throw invalid("it needs 'subjects' or 'roles'; everyone is '*'");
  if (source.privileges.length === 0) throw invalid("it needs 'privileges'; all of them is '*'");
  if (source.paths.length === 0) throw invalid("it needs 'paths'; everywhere is '*'");
  const privileges = new Set(source.privileges.flatMap((pattern) => expandPrivileges(pattern, model)));
  const paths = source.paths.map((path) => parsePathPattern(path, catalogOf(model).rules));
  return {
    source,
    privileges,
    paths,
    anyPath: new PatternSet(paths),
    conditions: parseConditions(source.conditions ?? {}),
  };
}

/** The model's privileges that fit `pattern`. Throws if there are none. */
export function expandPrivileges(pattern: string, model: Model): string[] {
  const catalog = catalogOf(model);
  if (!pattern.includes('*')) {
    catalog.slotOf(pattern);
    return [pattern];
  }
  const matching = model.privileges.filter((privilege) => fitsWildcard(pattern, privilege));
  if (matching.length > 0) return matching;
  const { retiredPrivileges, laterPrivileges } = catalog.rules;
  const absent = [...retiredPrivileges.keys(), ...laterPrivileges.keys()].find((each) => fitsWildcard(pattern, each));
  const advice = absent === undefined ? '' : `, only the ${catalog.describeUnknown(absent)}`;
  throw new PermtreeError('unknown-privilege', `${quote(pattern)} matches no privilege${advice}`);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-policy', message);
}
