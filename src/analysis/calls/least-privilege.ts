import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import {
  type Change,
  type Context,
  type Engine,
  type EngineView,
  type Missing,
  tryChanges,
  userOfToken,
  viewOf,
} from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import type { Host } from '../../system-api/handlers.js';
import type { Difference } from '../compare/comparison.js';
import { commandsFor } from '../fix/commands.js';
import { previewChanges } from '../fix/preview.js';
import { reactivationChanges } from '../fix/reactivation.js';
import { NO_HOST } from './call-checks.js';
import type { CallClass } from './call-class.js';
import { CallCounter } from './call-counter.js';
import { CallClassifier } from './classifier.js';
import { type Plan, planGrants } from './least-plan.js';
import { groupRemarks, type Remark, whyFiltered, whyRefused, whyUndecided } from './replay.js';

interface LeastPrivilegeOptions {
  /** The token to grant to. It and its user are added if they do not exist. */
  readonly token: string;
  /** In an access log, take only the calls of this user or token. */
  readonly subject?: string;
  readonly context?: Context;
  /** The facts that Proxmox's handlers depend on, as `readHost` gives them. */
  readonly host?: Host;
}

/** The answer of `leastPrivilege`. */
export interface Grants {
  readonly token: string;
  readonly changes: readonly Change[];
  readonly commands: readonly string[];
  /** What existing users and tokens gain beyond what the calls need, as when a NoAccess has to be lifted. */
  readonly alsoGrants: readonly Difference[];
  /** How many calls passed the replay, with no check left undecided. */
  readonly covered: number;
  readonly uncovered: readonly Remark[];
  /** The covered calls whose lists stay incomplete. */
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
  { token, subject, context, host = NO_HOST }: LeastPrivilegeOptions,
): Promise<Grants> {
  const view = viewOf(engine);
  if (!userOfToken(token))
    throw new PermtreeError('invalid-name', `expected a token, as USER!NAME, not ${quote(token)}`);
  const classifier = new CallClassifier(view, spec, token, host);
  const counter = new CallCounter(classifier, spec, subject);
  for await (const text of typeof lines === 'string' ? [lines] : lines)
    for (const line of text.split(/\r\n?|\n/)) counter.add(line);
  const leftOut = counter.finish();

  const classes = classifier.all().filter((callClass) => !isSignIn(callClass));
  const plan = planGrants(view, token, classes, context);
  const { covered, uncovered, unjudged } = tryChanges(view, plan.changes, () => {
    const reasons = classes.map(
      (callClass) =>
        whyRefused(callClass, view, token, context) ?? whyUndecided(callClass, view, token, { context, host }),
    );
    const covered = classes.filter((_, at) => reasons[at] === undefined);
    return {
      covered,
      unjudged: groupRemarks(covered, (callClass) => whyFiltered(callClass, view, token, context)),
      uncovered: [...groupRemarks(classes, (_, at) => reasons[at]), ...leftOut],
    };
  });
  // If nothing is granted and no call gains, separating the token would only take privileges from it.
  const isExisting = view.tokens.has(token) && uncovered.length > 0;
  const isPointless = plan.needs.length + plan.forLists.length === 0 && (covered.length === 0 || isExisting);
  const changes = isPointless ? [] : plan.changes;
  return {
    token,
    changes,
    commands: commandsFor(view.model, changes),
    alsoGrants: sideEffects(view, changes, token, [...plan.needs, ...plan.forLists], context),
    covered: covered.reduce((sum, { count }) => sum + count, 0),
    uncovered,
    unjudged,
    notes: isPointless
      ? ['No grant is known to help any call, so nothing is changed.']
      : [...notesOnCalls(counter, classifier, plan), ...notesOnToken(view, token), ...plan.notes],
  };
}

/** An endpoint that is open to the world and closed to tokens. A client with a token never calls it. */
function isSignIn({ requirement }: CallClass): boolean {
  return requirement.test === 'world' && !requirement.allowsTokens;
}

function sideEffects(
  view: EngineView,
  changes: readonly Proposal[],
  token: string,
  needs: readonly Missing[],
  context: Context | undefined,
): Difference[] {
  const { differences } = previewChanges(view, changes, context, { subjects: [token, userOfToken(token)], needs });
  return differences.filter(({ gains }) => gains.length > 0);
}

function notesOnCalls(
  { refused, attributed }: CallCounter,
  classifier: CallClassifier,
  { needs, forLists }: Plan,
): string[] {
  const place = (path: string): string => path.replace(/\/-(?:\/.*)?$/, '');
  const lost = [...classifier.simulation.destroyed].filter((path) => needs.some((need) => need.path === path));
  return [
    refused > 0 &&
      `The log has ${refused} of these calls as refused. They count like the others, so check that they should be allowed.`,
    ...[...new Set(attributed)].map(
      (name) => `${name} was refused and logged with no user. Its address has one user, so it counts as theirs.`,
    ),
    ...forLists.map(
      ({ path, privilege }) =>
        `${privilege} on ${place(path)} is there to make a list whole; the call passes without it.`,
    ),
    classifier.all().some(isSignIn) && 'A token does not sign in, so those calls are left out.',
    lost.length > 0 &&
      `Destroying a guest or a pool removes the entries on it, so those on ${lost.join(', ')} last for one run. Use a pool that stays.`,
  ].filter((note) => note !== false);
}

function notesOnToken(view: EngineView, token: string): string[] {
  const existing = view.subjects.get(token)?.paths.size ?? 0;
  return [
    existing > 0 && `The token has entries on ${existing} paths already, and keeps what they grant.`,
    view.tokens.get(token)?.privsep === false &&
      "The token becomes separated, and so loses its user's other privileges.",
    reactivationChanges(view, token).length > 0 && 'The token or its user is disabled or expired, and is left so.',
  ].filter((note) => note !== false);
}
