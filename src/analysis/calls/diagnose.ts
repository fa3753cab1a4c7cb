import { formatEndpoint } from '../../api-spec/api-spec.js';
import { describeFilter } from '../../api-spec/notes.js';
import type { CallParams } from '../../api-spec/router.js';
import { quote } from '../../base/quote.js';
import { uniqueBy } from '../../base/unique.js';
import {
  CHECK_FAILED,
  type Decision,
  describeAnswer,
  type Engine,
  type EngineView,
  type Expression,
  isSuperuser,
  type Missing,
  type Permissions,
  parsePermissions,
  refusal,
  tryChanges,
  viewOf,
  type Who,
} from '../../core/index.js';
import type { HandlerCall, Handlers, KnownEndpoint } from '../../system-api/handlers.js';
import { type ExplainOptions, hintsFor } from '../explain.js';
import { findFix } from '../fix/find-fix.js';
import type { Fix } from '../fix/fix.js';
import { hasAbsentSegment } from '../fix/least-power.js';
import { reactivationChanges } from '../fix/reactivation.js';
import { withStoredSubject } from '../stored-subject.js';
import {
  allOf,
  arbitraryChoiceNotes,
  type CallChecks,
  collectChecks,
  declaredCheck,
  NO_HOST,
  offersChoice,
} from './call-checks.js';
import type { CallDiagnosis, CheckResult } from './call-diagnosis.js';
import { minimalNeeds, needKey, unlistedGuestDoubts } from './needs.js';
import { addPoolChanges, currentPools } from './pools.js';
import { visibleShare } from './samples.js';

interface DiagnosisInput {
  readonly engine: Engine;
  readonly subject: string;
  readonly endpoint: KnownEndpoint;
  readonly handlers: Handlers | undefined;
  readonly logGaps?: Pick<HandlerCall, 'lacksBody' | 'isUnexplained'>;
  readonly options: ExplainOptions;
}

/** How many of the parameters that the caller could add are tried. */
const MAX_ADDITIONS = 8;
const COVERS_ALL_OBJECTS =
  'The call names no one object, so this covers all of its kind. If it should name one, pass that as name=value.';

/** Decides one call to an endpoint, and finds all that is missing and the smallest fix. */
export function diagnoseCall(input: Omit<DiagnosisInput, 'subject'>, who: Who, params: CallParams): CallDiagnosis {
  return withStoredSubject(input.engine, who, (subject, adaptFix) => {
    const diagnosis = new CallDiagnoser({ ...input, subject }, params).diagnose();
    return diagnosis.fix ? { ...diagnosis, fix: adaptFix(diagnosis.fix) } : diagnosis;
  });
}

class CallDiagnoser {
  readonly #input: DiagnosisInput;
  readonly #view: EngineView;
  readonly #params: CallParams;
  readonly #checks: CallChecks;

  constructor(input: DiagnosisInput, params: CallParams) {
    const { engine, subject, endpoint, handlers, logGaps, options } = input;
    this.#input = input;
    this.#view = viewOf(engine);
    this.#params = params;
    const [host, pools] = [options.host ?? NO_HOST, currentPools(this.#view)];
    this.#checks = collectChecks(endpoint, handlers, { view: this.#view, subject, params, ...logGaps, host, pools });
  }

  diagnose(): CallDiagnosis {
    const { cut, filters, demands, reserved } = this.#checks;
    const { reason, message } = this.#decideCall();
    const doubts = [...this.#checks.doubts, ...(reason ? [] : this.#unlistedGuestDoubts())];
    const isUndecided = doubts.length > 0 && !(this.#isSuperuser() && !this.#view.policies.hasAny);
    const isFinal = reason === 'root-only' || reason === 'token-refused' || reason === 'unauthenticated';
    const base: CallDiagnosis = {
      verdict: isFinal ? reason : reason ? 'denied' : isUndecided ? 'handler-checks-more' : 'allowed',
      subject: this.#input.subject,
      endpoint: formatEndpoint(this.#input.endpoint),
      isMalformed: reason === 'bad-parameter' || reason === 'bad-userid',
      reason,
      message,
      missing: [],
      filters: [],
      notes: [...doubts, ...filters.map(describeFilter), ...(cut ? [cut] : [])],
      hints: [],
    };
    if (reason === 'unauthenticated') return { ...base, ...this.#diagnoseInactive() };
    if (reason === 'token-refused' || (reason === 'root-only' && reserved.length === 0)) return base;

    const check = declaredCheck(this.#checks);
    const operands = demands.map((demand) => ({ ...this.#evaluate(demand.check), because: demand.because }));
    const passes = operands.every((each) => each.passes);
    const { shown, toFix } = this.#evaluateFilters(reason === undefined);
    const decided = {
      ...base,
      check: check && this.#evaluate(check),
      handlerCheck: operands.length > 0 ? { check: 'and' as const, passes, operands } : undefined,
      filters: shown,
      ...this.#explainMissing(this.#findMissing(toFix)),
    };
    if (reason === 'root-only') return { ...decided, reserved };
    const needs = this.#checks.malformed === undefined ? this.#findNeeds(toFix) : undefined;
    return { ...decided, ...this.#suggestParameters(needs), fix: this.#findFix(needs) };
  }

  /** The first refusal. A refusal that no entry can lift takes precedence. */
  #decideCall(): Decision {
    const { declared, demands, reserved, malformed, absentPool } = this.#checks;
    const declaredResult = this.#decide(declared);
    if (!declaredResult.allowed && declaredResult.reason !== 'denied') return declaredResult;
    if (malformed !== undefined) return refusal('bad-parameter', `Parameter verification failed (${malformed})`);
    if (reserved.length > 0 && !this.#isSuperuser()) return this.#decide({ user: 'root' });
    if (!declaredResult.allowed) return declaredResult;
    if (absentPool !== undefined)
      return refusal('denied', `${CHECK_FAILED} (pool ${quote(absentPool)} does not exist)`);
    return demands.map(({ check }) => this.#decide({ check })).find(({ allowed }) => !allowed) ?? declaredResult;
  }

  #decide(permissions: Permissions): Decision {
    const { engine, subject, options } = this.#input;
    return engine.authorize(subject, permissions, this.#params, options.context);
  }

  #unlistedGuestDoubts(): string[] {
    const { subject, options } = this.#input;
    const check = allOf([...this.#checksToFix(), ...this.#checks.demands.map((demand) => demand.check)]);
    const { test } = parsePermissions({ check }, this.#view.catalog);
    return typeof test === 'string'
      ? []
      : unlistedGuestDoubts(this.#view, { subject, test, params: this.#params }, options);
  }

  #isSuperuser(): boolean {
    const caller = this.#view.callers.get(this.#input.subject);
    return caller !== undefined && isSuperuser(caller);
  }

  /** The declared check, and the likeliest form of each check of the handler that fails. */
  #checksToFix(): Expression[] {
    const failing = this.#checks.demands.filter(({ check }) => !this.#decide({ check }).allowed);
    const declared = declaredCheck(this.#checks);
    return [...(declared ? [declared] : []), ...failing.map(({ check, likeliest = check }) => likeliest)];
  }

  #evaluate(check: Expression): CheckResult {
    const { allowed: passes, message } = this.#decide({ check });
    const [operator, ...operands] = check;
    if (operator !== 'and' && operator !== 'or') return { check, passes, message };
    return { check: operator, passes, operands: (operands as Expression[]).map((operand) => this.#evaluate(operand)) };
  }

  /**
   * How much of each list is shown. If all are empty, the first filter is the one to fix; for a refused call, only if a
   * read privilege can pass it.
   */
  #evaluateFilters(passes: boolean): { shown: CallDiagnosis['filters']; toFix: Expression[] } {
    const { filters } = this.#checks;
    const viewer = { subject: this.#input.subject, params: this.#params, context: this.#input.options.context };
    const shown = filters.map((filter) => ({ items: filter.items, shows: visibleShare(filter, this.#view, viewer) }));
    const isEmpty = shown.every(({ shows }) => shows === 'none');
    const first = filters.slice(0, isEmpty ? 1 : 0).filter(({ mildest }) => passes || !mildest);
    return { shown, toFix: first.map(({ check, mildest = check }) => mildest) };
  }

  /** If the handler needs one privilege of a declared choice anyway, the choice's other privileges are left out. */
  #findMissing(more: readonly Expression[]): Missing[] {
    const all = [...this.#checksToFix(), ...more].map((check) => this.#decide({ check }).missing ?? []);
    const [declared = [], ...rest] = all;
    const asked = new Set(rest.flat().map(needKey));
    const isSettled = offersChoice(this.#checks) && declared.some((each) => asked.has(needKey(each)));
    return (isSettled ? rest : all).flat();
  }

  #explainMissing(lacking: readonly Missing[]): Pick<CallDiagnosis, 'missing' | 'hints'> {
    const { engine, subject, options } = this.#input;
    const explanations = uniqueBy(lacking, needKey).map((each) =>
      engine.explain(subject, each.path, each.privilege, options.context),
    );
    const missing = explanations.map((explanation) => {
      const { path, privilege, message, cause } = explanation;
      // An absent parameter stands for any object.
      const answer = describeAnswer(this.#view.wording, { ...explanation, path: path.replace(/\/-(?=\/|$)/, '/*') });
      return { path, privilege, message: cause === undefined ? message : `${answer}: ${cause}` };
    });
    // Even with nothing missing, the file may have a dropped entry that the handler will need.
    const asked = explanations.length > 0 ? explanations : [undefined];
    return { missing, hints: [...new Set(asked.flatMap((each) => hintsFor(engine, subject, each, options)))] };
  }

  #findNeeds(more: readonly Expression[] = []): Missing[] | undefined {
    const { engine, subject, options } = this.#input;
    const check = allOf([...this.#checksToFix(), ...more].filter((each) => !this.#decide({ check: each }).allowed));
    if (!check) return [];
    const { test } = parsePermissions({ check }, this.#view.catalog);
    if (typeof test === 'string') return undefined;
    const held = (path: string, privilege: string): boolean => engine.can(subject, path, privilege, options.context);
    return minimalNeeds(this.#view, { subject, test, params: this.#params }, held);
  }

  /** The extra parameter that leaves the fewest privileges to grant, if those are fewer than `needs`. */
  #suggestParameters(needs: readonly Missing[] | undefined): Pick<CallDiagnosis, 'advice'> {
    if (!needs?.length) return {};
    const candidates = (this.#checks.additions ?? []).slice(0, MAX_ADDITIONS).map((addition) => ({
      pairs: Object.entries(addition).map((pair) => pair.join('=')),
      left: new CallDiagnoser(this.#input, { ...this.#params, ...addition }).#findNeeds() ?? needs,
    }));
    const [best] = candidates.sort((a, b) => a.left.length - b.left.length);
    if (!best || best.left.length >= needs.length) return {};
    const rest = best.left.map(({ path, privilege }) => `${privilege} on ${path}`).join(', ');
    return { advice: `pass ${best.pairs.join(' ')}. The call then ${rest ? `lacks only ${rest}` : 'needs no grant'}.` };
  }

  #findFix(needs: readonly Missing[] | undefined): Fix | undefined {
    const { subject, options } = this.#input;
    const { absentPool } = this.#checks;
    const fix = needs && findFix(this.#view, subject, needs, options.context, addPoolChanges(this.#view, [absentPool]));
    if (!fix) return undefined;
    const breadth = needs.some(({ path }) => hasAbsentSegment(path)) ? [COVERS_ALL_OBJECTS] : [];
    return { ...fix, notes: [...fix.notes, ...breadth, ...arbitraryChoiceNotes(this.#checks)] };
  }

  /** For a disabled or expired caller, finds what they would still lack once reactivated. */
  #diagnoseInactive(): Pick<CallDiagnosis, 'hints' | 'fix'> {
    const { engine, subject } = this.#input;
    const { message } = engine.explain(subject, '/', this.#view.model.privileges[0] ?? '');
    const needs = tryChanges(this.#view, reactivationChanges(this.#view, subject), () => {
      const { allowed, reason } = this.#decideCall();
      return allowed || reason === 'denied' ? this.#findNeeds() : undefined;
    });
    return { hints: [message], fix: this.#findFix(needs) };
  }
}
