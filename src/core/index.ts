// All that code outside the core may use. It reads an engine through an `EngineView`, and never sees the state or the kernel.

export type { Catalog, HeldPrivileges } from './catalog.js';
export { lastsAsLong } from './cell.js';
export type { Change, Changes } from './change.js';
export { LATEST_EXPIRY } from './changes/accounts.js';
export { checkShapes, isChange, OPS } from './changes/apply.js';
export { TOKEN } from './changes/fields.js';
export { conflict, invalidName, requireFree, requireRecord } from './changes/require.js';
export type { Config, Entry, FullEntry, Group, Link, Pool, Role, Token, User } from './config.js';
export type { DeclaredPaths } from './declared-paths.js';
export { type Described, describedProblem, nameOf, shapeProblem, type Who } from './described.js';
export { Engine, loadingEngine, makeReadOnly, STORES } from './engine.js';
export { byPathThenSubject } from './entry-list.js';
export type { Explanation, Side } from './explain/explanation.js';
export { describeAnswer } from './explain/sentences.js';
export {
  ALLOWED,
  badParameter,
  CHECK_FAILED,
  type Decision,
  lacking,
  type Missing,
  type Refusal,
  refusal,
  UNAUTHENTICATED,
} from './expression/decision.js';
export { restProblem } from './expression/declared-template.js';
export type { Expression, Params, Permissions } from './expression/expression.js';
export { parametersOf, parsePermissions, type Requirement, type Test } from './expression/parse.js';
export {
  ABSENT,
  fillTemplate,
  isAbsent,
  NO_VALUE,
  parseTemplate,
  type Template,
  WILDCARD,
} from './expression/template.js';
export { type Held, Holdings } from './holdings.js';
export { SECTION_NAMES } from './load.js';
export { catalogOf, defineModel, defineSystemModel, isSystemModel, type Model, type ModelDefinition } from './model.js';
export { isSameModel, isUpgradeOf } from './model-upgrades.js';
export { EVERYONE, isGroup, type NameKind, NO_ACCESS, poolPath, userOfToken } from './names.js';
export { NumberedPaths } from './numbered-paths.js';
export * from './on-view.js';
export {
  byTreeOrder,
  checkedPath,
  checkedPathProblem,
  invalidPath,
  isSegment,
  isWithin,
  levelsOf,
  normalForm,
  parentOf,
  pathProblem,
  SEGMENT,
  segmentsOf,
  storedPath,
} from './path.js';
export { parseAddress } from './policies/addresses.js';
export { type CompiledPolicy, expandPrivileges } from './policies/compile.js';
export { parseConditions } from './policies/conditions.js';
export { tailsBelow } from './policies/fit-below.js';
export type { MatchedPolicy } from './policies/match.js';
export { anchorOf, fitsPattern, type PathPattern, type Pattern, parsePathPattern } from './policies/patterns.js';
export type { Conditions, Context, Policy } from './policies/policy.js';
export { withHead } from './policies/regex.js';
export { ANY_CONTEXT, type Place } from './question.js';
export { deadlinesIn } from './reach/boundaries.js';
export { answerBelow, type Boundary } from './reach/outline.js';
export { type Answer, type Term, toGlobFilter } from './residual.js';
export type { OtherRole } from './role-names.js';
export { nameProblem, OPEN_RULES, type Rules } from './rules.js';
export type { GlobFilter, Scope } from './scope/scope.js';
export { parseTypedPath, pathLabel, showPath } from './shown-path.js';
export { belongsToSuperuser, hasExpired, isSuperuser, whyInactive } from './state/callers.js';
export { type Cell, toEntry } from './state/entries.js';
export type { Grant } from './state/role-sets.js';
export type { Subject } from './state/subjects.js';
export { type ExplainedEntry, isSource } from './trace.js';
export { UNNAMED_ID, UNNAMED_UUID, unnamedChildOf } from './unnamed.js';
export type { EngineView } from './view.js';
export { describeEntry, namePolicy, PLAIN_WORDING, type Wording } from './wording.js';
