import { type ApiSpec, type Endpoint, type Filter, nameOf } from '../../api-spec/api-spec.js';
import { notesOn } from '../../api-spec/notes.js';
import { type CallText, findCall, Router } from '../../api-spec/router.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import { rehearse } from '../../engine/changes/apply.js';
import type { Who } from '../../engine/described.js';
import { isSuperuser } from '../../engine/state/callers.js';
import { type Engine, stateOf } from '../../engine.js';
import type { Decision, Missing } from '../../expression/decision.js';
import type { Expression, Params, Permissions } from '../../expression/expression.js';
import { parsePermissions } from '../../expression/parse.js';
import { asStored } from '../as-stored.js';
import { type ExplainOptions, hintsFor } from '../explain.js';
import { isIncomplete } from '../fix/cost.js';
import { fixFor } from '../fix/fix.js';
import { revivalOf } from '../fix/revival.js';
import type { Fix } from '../fix/tried.js';
import type { CallDiagnosis, CheckResult } from './call-diagnosis.js';
import { ARBITRARY_CHOICE, needsOf } from './needs.js';
import { Sampler } from './samples.js';

/** Why a call passes or fails, with all that is missing and the smallest fix. Throws if `spec` has no such endpoint. */
export function explainCall(
  engine: Engine,
  spec: ApiSpec,
  subject: Who,
  call: CallText,
  options: ExplainOptions = {},
): CallDiagnosis {
  const { endpoint, params } = findCall(new Router(spec), call);
  return asStored(engine, subject, (name, mend) => {
    const diagnosis = within(printable(nameOf(endpoint)), () =>
      new Inquiry(engine, name, params, options).into(endpoint),
    );
    return diagnosis.fix ? { ...diagnosis, fix: mend(diagnosis.fix) } : diagnosis;
  });
}

/** Whether the call gets past every check that is known. */
export function getsThrough({ verdict, handlerCheck }: CallDiagnosis): boolean {
  return verdict === 'allowed' || (verdict === 'handler-checks-more' && handlerCheck?.passes !== false);
}

function hasChoice(check: Expression | undefined): boolean {
  return check?.[0] === 'perm' && check[2].length > 1 && (check as readonly unknown[]).includes('any');
}

class Inquiry {
  readonly #engine: Engine;
  readonly #subject: string;
  readonly #params: Params;
  readonly #options: ExplainOptions;

  constructor(engine: Engine, subject: string, params: Params, options: ExplainOptions) {
    this.#engine = engine;
    this.#subject = subject;
    this.#params = params;
    this.#options = options;
  }

  into(endpoint: Endpoint): CallDiagnosis {
    const { permissions, handlerCheck } = endpoint;
    const decision = this.#decide(permissions);
    const notes = notesOn(endpoint);
    const verdict = this.#verdictOf(decision, notes.length > 0 || handlerCheck !== undefined);
    const bare = {
      verdict,
      subject: this.#subject,
      endpoint: nameOf(endpoint),
      isMalformed: decision.reason === 'bad-parameter' || decision.reason === 'bad-userid',
      message: decision.message,
      missing: [],
      filters: [],
      notes,
      hints: [],
    };
    if (verdict === 'root-only' || verdict === 'token-refused') return bare;
    if (verdict === 'unauthenticated') return { ...bare, ...this.#revival(endpoint) };

    const check = permissions.user ? undefined : permissions.check;
    const filters = (endpoint.filters ?? []).map((filter) => ({ items: filter.items, shows: this.#shows(filter) }));
    const emptied = (endpoint.filters ?? [])
      .filter((_, at) => filters[at]?.shows === 'none')
      .map((filter) => filter.check);
    const checks = [check, handlerCheck].flatMap((each) => (each ? [each] : []));
    // Lists that show nothing matter if all do. The first kind is then the one to mend.
    const wanted = emptied[0] && emptied.length === filters.length ? [...checks, emptied[0]] : checks;
    return {
      ...bare,
      check: check && this.#resultOf(check),
      handlerCheck: handlerCheck && this.#resultOf(handlerCheck),
      filters,
      ...this.#causesOf(wanted.flatMap((each) => this.#decide({ check: each }).missing ?? [])),
      fix: this.#fix(this.#needsOf(wanted), permissions.description !== undefined && hasChoice(check)),
    };
  }

  #verdictOf(decision: Decision, hasMore: boolean): CallDiagnosis['verdict'] {
    const { reason } = decision;
    if (reason === 'root-only' || reason === 'token-refused' || reason === 'unauthenticated') return reason;
    if (reason) return 'denied';
    const state = stateOf(this.#engine);
    const caller = state.callers.get(this.#subject);
    const isAboveChecks = caller !== undefined && isSuperuser(caller) && !state.policies.any;
    return hasMore && !isAboveChecks ? 'handler-checks-more' : 'allowed';
  }

  #decide(permissions: Permissions, params: Params = this.#params): Decision {
    return this.#engine.authorize(this.#subject, permissions, params, this.#options.context);
  }

  #resultOf(check: Expression): CheckResult {
    const { allowed: passes, message } = this.#decide({ check });
    const [operator, ...operands] = check;
    if (operator !== 'and' && operator !== 'or') return { check, passes, message };
    return { check: operator, passes, operands: (operands as Expression[]).map((operand) => this.#resultOf(operand)) };
  }

  #shows({ check }: Filter): 'all' | 'some' | 'none' {
    const state = stateOf(this.#engine);
    const { test } = parsePermissions({ check }, state.catalog);
    const samples =
      typeof test === 'string' ? [] : new Sampler(state, this.#subject, this.#options.context).samplesFor(test);
    const passing = samples.filter((sample) => this.#decide({ check }, { ...sample, ...this.#params }).allowed);
    return passing.length === 0 ? 'none' : passing.length === samples.length ? 'all' : 'some';
  }

  #causesOf(lacking: readonly Missing[]): Pick<CallDiagnosis, 'missing' | 'hints'> {
    const { context } = this.#options;
    const explanations = lacking.map(({ path, privilege }) =>
      this.#engine.explain(this.#subject, path, privilege, context),
    );
    const missing = explanations.map(({ path, privilege, message }) => ({
      path,
      privilege,
      message: message.replace(/\/-(?=[:/])/, '/*'),
    }));
    // With nothing missing, the file may still drop something that the handler will ask for.
    const asked = explanations.length > 0 ? explanations : [undefined];
    const hints = asked.flatMap((each) => hintsFor(this.#engine, this.#subject, each, this.#options));
    return { missing, hints: [...new Set(hints)] };
  }

  #needsOf(checks: readonly Expression[]): Missing[] | undefined {
    const state = stateOf(this.#engine);
    const [first, ...rest] = checks.filter((check) => !this.#decide({ check }).allowed);
    if (!first) return [];
    const { test } = parsePermissions({ check: ['and', first, ...rest] }, state.catalog);
    if (typeof test === 'string') return undefined;
    const held = (path: string, privilege: string): boolean =>
      this.#engine.can(this.#subject, path, privilege, this.#options.context);
    return needsOf(state, { subject: this.#subject, test, params: this.#params }, held);
  }

  #fix(needs: readonly Missing[] | undefined, isArbitrary = false): Fix | undefined {
    const fix = needs && fixFor(stateOf(this.#engine), this.#subject, needs, this.#options.context);
    const note =
      'The call names no one object, so this covers all of its kind. If it should name one, pass that as name=value.';
    if (!fix) return undefined;
    const notes = [
      ...(needs.some(({ path }) => isIncomplete(path)) ? [note] : []),
      ...(isArbitrary ? [ARBITRARY_CHOICE] : []),
    ];
    return { ...fix, notes: [...fix.notes, ...notes] };
  }

  /** For a disabled or expired caller, what they would still lack is found out with them revived. */
  #revival({ permissions }: Endpoint): Pick<CallDiagnosis, 'hints' | 'fix'> {
    const state = stateOf(this.#engine);
    const { message } = this.#engine.explain(this.#subject, '/', state.model.privileges[0] ?? '');
    const needs = rehearse(state, revivalOf(state, this.#subject), () => {
      const { allowed, reason } = this.#decide(permissions);
      return allowed ? [] : reason === 'denied' && permissions.check ? this.#needsOf([permissions.check]) : undefined;
    });
    return { hints: [message], fix: this.#fix(needs) };
  }
}
