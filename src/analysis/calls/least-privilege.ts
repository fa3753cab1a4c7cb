import { type ApiSpec, nameOf } from '../../api-spec/api-spec.js';
import { notesOn } from '../../api-spec/notes.js';
import { PermtreeError } from '../../base/errors.js';
import { append } from '../../base/multimap.js';
import { byBytes } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { Change } from '../../engine/change.js';
import { rehearse } from '../../engine/changes/apply.js';
import { userOfToken } from '../../engine/names.js';
import { byTreeOrder } from '../../engine/path.js';
import type { Context } from '../../engine/policies/policy.js';
import type { State } from '../../engine/state/state.js';
import { type Engine, stateOf } from '../../engine.js';
import { authorize } from '../../expression/authorize.js';
import type { Missing } from '../../expression/decision.js';
import { parametersOf } from '../../expression/parse.js';
import { isAbsent } from '../../expression/template.js';
import type { Difference } from '../compare/comparison.js';
import { commandsFor, type Proposal } from '../fix/commands.js';
import { byMildness, isIncomplete } from '../fix/cost.js';
import { planFor, revivalOf } from '../fix/fix.js';
import { Planner } from '../fix/planner.js';
import { tryOut } from '../fix/trial.js';
import { ARBITRARY_CHOICE, type Attempt, decideAssuming, keyOf, needsOf } from './needs.js';
import { type Kind, Tally } from './tally.js';

export interface LeastPrivilegeOptions {
  /** The token to grant to. It and its user are added if they do not exist. */
  readonly token: string;
  /** Of a log, take only the calls of this user or token. */
  readonly subject?: string;
  readonly context?: Context;
}

/** Some calls to one endpoint, and what there is to say of them. It never holds a query. */
export interface Remark {
  readonly endpoint: string;
  readonly count: number;
  readonly reason: string;
}

/** The answer of `leastPrivilege`. */
export interface Grants {
  readonly token: string;
  readonly changes: readonly Change[];
  readonly commands: readonly string[];
  /** What existing users and tokens gain beyond what the calls need, as when a NoAccess has to be lifted. */
  readonly alsoGrants: readonly Difference[];
  /** How many calls passed their declared checks in the replay. */
  readonly covered: number;
  readonly uncovered: readonly Remark[];
  /** Of the covered calls, those whose handler checks more or filters its list. */
  readonly unjudged: readonly Remark[];
  readonly notes: readonly string[];
}

/**
 * The smallest roles and entries that let a separated token make the calls in `lines`, which are `METHOD URL
 * [name=value...]` or lines of pveproxy's access.log. The engine is left as it was.
 */
export async function leastPrivilege(
  engine: Engine,
  spec: ApiSpec,
  lines: Iterable<string> | AsyncIterable<string>,
  { token, subject, context }: LeastPrivilegeOptions,
): Promise<Grants> {
  const state = stateOf(engine);
  if (!userOfToken(token))
    throw new PermtreeError('invalid-name', `expected a token, as USER!NAME, not ${quote(token)}`);
  const tally = new Tally(spec, state.catalog, subject);
  for await (const text of typeof lines === 'string' ? [lines] : lines)
    for (const line of text.split(/\r\n?|\n/)) tally.add(line);
  tally.finish();

  const kinds = [...tally.kinds.values()];
  const accounts = accountsFor(state, token);
  const planner = new Planner(state, true);
  const needs = rehearse(state, accounts, () => {
    const least = leastNeeds(state, token, kinds);
    planFor(planner, state, token, least, context);
    return least;
  });
  const changes = [...accounts, ...planner.changes()];
  const obstacles = rehearse(state, changes, () => kinds.map((kind) => obstacleTo(kind, state, token, context)));

  const covered = kinds.filter((_, at) => obstacles[at] === undefined);
  const { count, firstLine } = tally.unreadable;
  const unreadable = { endpoint: 'unreadable lines', count, reason: `the first is line ${firstLine}` };
  const unknown = Array.from(tally.unknown, ([endpoint, { count }]) => ({
    endpoint,
    count,
    reason: 'the API spec has no such endpoint',
  }));
  return {
    token,
    changes,
    commands: commandsFor(state.model, changes),
    alsoGrants: sideEffects(state, changes, token, needs, context),
    covered: covered.reduce((sum, { count }) => sum + count, 0),
    uncovered: [...remarksOn(kinds, (_, at) => obstacles[at]), ...unknown, ...(count > 0 ? [unreadable] : [])],
    unjudged: remarksOn(covered, doubtAbout),
    notes: [...notesOf(state, token, tally), ...planner.notes],
  };
}

function sideEffects(
  state: State,
  changes: readonly Proposal[],
  token: string,
  needs: readonly Missing[],
  context: Context | undefined,
): Difference[] {
  const { differences } = tryOut(state, changes, context, { subjects: [token, userOfToken(token)], needs });
  return differences.filter(({ gains }) => gains.length > 0);
}

function accountsFor({ users, tokens }: State, token: string): Proposal[] {
  const existing = tokens.get(token);
  const user: Proposal[] = users.has(userOfToken(token)) ? [] : [{ op: 'addUser', id: userOfToken(token) }];
  return existing?.privsep ? user : [...user, { op: existing ? 'updateToken' : 'addToken', id: token, privsep: true }];
}

/** Calls with few alternatives choose first. What later choices have made needless is then taken back. */
function leastNeeds(state: State, subject: string, kinds: readonly Kind[]): Missing[] {
  const attempts = kinds
    .filter(isCoverable)
    .map(({ requirement, params }) => ({ subject, test: requirement.test, params }) as Attempt);
  const asking = attempts.map((attempt) => ({
    attempt,
    asks: decideAssuming(state, attempt, () => false).missing ?? [],
  }));
  const chosen = new Map<string, Missing>();
  const isChosen = (path: string, privilege: string): boolean => chosen.has(keyOf({ path, privilege }));
  const askers = new Map<string, Attempt[]>();
  for (const { attempt, asks } of asking.sort((a, b) => a.asks.length - b.asks.length)) {
    const needs = needsOf(state, attempt, isChosen);
    for (const need of needs ?? []) chosen.set(keyOf(need), need);
    for (const ask of needs ? asks : []) append(askers, keyOf(ask), attempt);
  }
  for (const need of [...chosen.values()].sort(byMildness(state.model)).reverse()) {
    chosen.delete(keyOf(need));
    if (askers.get(keyOf(need))?.some((attempt) => !decideAssuming(state, attempt, isChosen).allowed))
      chosen.set(keyOf(need), need);
  }
  // A privilege on an object that the call does not name would have to be given on all of them.
  return [...chosen.values()].filter(({ path }) => !isIncomplete(path)).sort((a, b) => byTreeOrder(a.path, b.path));
}

/** Without its path, `perm-modify` asks for Permissions.Modify on /access, which the real call never needed. */
function isCoverable({ requirement: { test, allowsTokens }, params }: Kind): boolean {
  if (typeof test === 'string' || !allowsTokens) return false;
  return test.kind !== 'perm-modify' || (test.template?.holes ?? []).every(({ name }) => !isAbsent(params[name]));
}

/** The replay. A refusal's own message may quote a parameter, so it is not used. */
function obstacleTo(
  { requirement, params }: Kind,
  state: State,
  token: string,
  context: Context | undefined,
): string | undefined {
  const { reason } = authorize(state, token, requirement, params, context);
  const absent = parametersOf(requirement).filter((name) => isAbsent(params[name]));
  if (reason === undefined) return undefined;
  if (reason === 'root-only')
    return `${state.model.superusers.join(' or ') || 'superusers'} only: no ACL can grant this`;
  if (reason === 'token-refused') return 'tokens cannot call this';
  if (reason === 'unauthenticated') return 'the token or its user is disabled or expired';
  if (absent.length > 0)
    return `its check reads ${absent.join(' and ')}, which the call lacks (a log has no request bodies)`;
  if (reason === 'denied') return 'it names no valid object, no token can pass its check, or a policy denies it';
  return reason === 'bad-userid' ? 'it names a user whom the config lacks' : 'a parameter is malformed';
}

function doubtAbout({ endpoint, requirement: { test } }: Kind): string | undefined {
  const isChoice = typeof test !== 'string' && test.kind === 'perm' && test.any && test.privileges.length > 1;
  const notes = notesOn(endpoint);
  return notes.length === 0 ? undefined : [...notes, ...(isChoice ? [ARBITRARY_CHOICE] : [])].join(' ');
}

function remarksOn(kinds: readonly Kind[], reasonOf: (kind: Kind, at: number) => string | undefined): Remark[] {
  const remarks = new Map<string, Remark>();
  for (const [at, kind] of kinds.entries()) {
    const [endpoint, reason] = [nameOf(kind.endpoint), reasonOf(kind, at)];
    const key = `${endpoint} ${reason}`;
    if (reason !== undefined)
      remarks.set(key, { endpoint, count: kind.count + (remarks.get(key)?.count ?? 0), reason });
  }
  return [...remarks.values()].sort((a, b) => byBytes(a.endpoint, b.endpoint));
}

function notesOf(state: State, token: string, { refused }: Tally): string[] {
  const existing = state.subjects.get(token)?.paths.size ?? 0;
  return [
    refused > 0 &&
      `The log has ${refused} of these calls as refused. They are covered too, so check that they should be.`,
    existing > 0 && `The token keeps the entries that it has on ${existing} paths.`,
    state.tokens.get(token)?.privsep === false &&
      "The token becomes separated, and so loses its user's other privileges.",
    revivalOf(state, token).length > 0 && 'The token or its user is disabled or expired, and is left so.',
  ].filter((note) => note !== false);
}
