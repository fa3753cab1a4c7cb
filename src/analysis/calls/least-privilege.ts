import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Change } from '../../engine/change.js';
import { rehearse } from '../../engine/changes/apply.js';
import { userOfToken } from '../../engine/names.js';
import type { Context } from '../../engine/policies/policy.js';
import type { State } from '../../engine/state/state.js';
import { type Engine, stateOf } from '../../engine.js';
import type { Missing } from '../../expression/decision.js';
import type { Proposal } from '../../models/finding.js';
import type { Difference } from '../compare/comparison.js';
import { commandsFor } from '../fix/commands.js';
import { planFor } from '../fix/fix.js';
import { Planner } from '../fix/planner.js';
import { revivalOf } from '../fix/revival.js';
import { tryOut } from '../fix/trial.js';
import { leastNeeds } from './least-needs.js';
import { doubtAbout, obstacleTo, type Remark, remarksOn } from './remarks.js';
import { Tally } from './tally.js';

interface LeastPrivilegeOptions {
  /** The token to grant to. It and its user are added if they do not exist. */
  readonly token: string;
  /** Of a log, take only the calls of this user or token. */
  readonly subject?: string;
  readonly context?: Context;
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
