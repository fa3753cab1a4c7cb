// The diagnosis of one call by one stored caller.

import { nameOf } from '../../api-spec/api-spec.js';
import { noteOnFilter } from '../../api-spec/notes.js';
import type { CallParams } from '../../api-spec/router.js';
import { quote } from '../../base/quote.js';
import {
  CHECK_FAILED,
  type Decision,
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
} from '../../core/index.js';
import type { Handlers, KnownEndpoint, Question } from '../../system-api/handlers.js';
import { type ExplainOptions, hintsFor } from '../explain.js';
import { isIncomplete } from '../fix/cost.js';
import { fixFor } from '../fix/fix.js';
import { revivalOf } from '../fix/revival.js';
import type { Fix } from '../fix/tried.js';
import type { CallDiagnosis, CheckResult } from './call-diagnosis.js';
import { allOf, declaredCheck, type Gates, gatesOf, NO_HOST } from './gates.js';
import { ARBITRARY_CHOICE, doubtsOnCall, hasChoice, keyOf, needsOf } from './needs.js';
import { addingPools, poolsOf } from './pools.js';
import { shownBy } from './shown.js';

interface Setting {
  readonly engine: Engine;
  readonly subject: string;
  readonly endpoint: KnownEndpoint;
  readonly handlers: Handlers | undefined;
  readonly unseen?: Pick<Question, 'lacksBody' | 'isUnexplained'>;
  readonly options: ExplainOptions;
}

/** Of the parameters that a caller could add, so many are tried. */
const MOST_ADDITIONS = 8;
const NO_ONE_OBJECT =
  'The call names no one object, so this covers all of its kind. If it should name one, pass that as name=value.';

export class Inquiry {
  readonly #setting: Setting;
  readonly #view: EngineView;
  readonly #params: CallParams;
  readonly #gates: Gates;

  constructor(setting: Setting, params: CallParams) {
    const { engine, subject, endpoint, handlers, unseen, options } = setting;
    this.#setting = setting;
    this.#view = viewOf(engine);
    this.#params = params;
    const [host, pools] = [options.host ?? NO_HOST, poolsOf(this.#view)];
    this.#gates = gatesOf(endpoint, handlers, { view: this.#view, subject, params, ...unseen, host, pools });
  }

  diagnosis(): CallDiagnosis {
    const { cut, filters, demands, reserved } = this.#gates;
    const { reason, message } = this.#decision();
    const doubts = [...this.#gates.doubts, ...(reason ? [] : this.#doubtsOnGuests())];
    const isOpen = doubts.length > 0 && !(this.#isSuperuser() && !this.#view.policies.hasAny);
    const isFinal = reason === 'root-only' || reason === 'token-refused' || reason === 'unauthenticated';
    const bare: CallDiagnosis = {
      verdict: isFinal ? reason : reason ? 'denied' : isOpen ? 'handler-checks-more' : 'allowed',
      subject: this.#setting.subject,
      endpoint: nameOf(this.#setting.endpoint),
      isMalformed: reason === 'bad-parameter' || reason === 'bad-userid',
      reason,
      message,
      missing: [],
      filters: [],
      notes: [...doubts, ...filters.map(noteOnFilter), ...(cut ? [cut] : [])],
      hints: [],
    };
    if (reason === 'unauthenticated') return { ...bare, ...this.#revival() };
    if (reason === 'token-refused' || (reason === 'root-only' && reserved.length === 0)) return bare;

    const check = declaredCheck(this.#gates);
    const operands = demands.map((demand) => ({ ...this.#resultOf(demand.check), because: demand.because }));
    const passes = operands.every((each) => each.passes);
    const { shown, toMend } = this.#lists(reason === undefined);
    const decided = {
      ...bare,
      check: check && this.#resultOf(check),
      handlerCheck: operands.length > 0 ? { check: 'and' as const, passes, operands } : undefined,
      filters: shown,
      ...this.#causesOf(this.#lacking(toMend)),
    };
    if (reason === 'root-only') return { ...decided, reserved };
    const needs = this.#gates.malformed === undefined ? this.#needs(toMend) : undefined;
    return { ...decided, ...this.#advice(needs), fix: this.#fix(needs) };
  }

  /** The first refusal, but one that no entry can lift comes before the others. */
  #decision(): Decision {
    const { declared, demands, reserved, malformed, absentPool } = this.#gates;
    const door = this.#decide(declared);
    if (!door.allowed && door.reason !== 'denied') return door;
    if (malformed !== undefined) return refusal('bad-parameter', `Parameter verification failed (${malformed})`);
    if (reserved.length > 0 && !this.#isSuperuser()) return this.#decide({ user: 'root' });
    if (!door.allowed) return door;
    if (absentPool !== undefined)
      return refusal('denied', `${CHECK_FAILED} (pool ${quote(absentPool)} does not exist)`);
    return demands.map(({ check }) => this.#decide({ check })).find(({ allowed }) => !allowed) ?? door;
  }

  #decide(permissions: Permissions): Decision {
    const { engine, subject, options } = this.#setting;
    return engine.authorize(subject, permissions, this.#params, options.context);
  }

  #doubtsOnGuests(): string[] {
    const { subject, options } = this.#setting;
    const check = allOf([...this.#checks(), ...this.#gates.demands.map((demand) => demand.check)]);
    const { test } = parsePermissions({ check }, this.#view.catalog);
    return typeof test === 'string' ? [] : doubtsOnCall(this.#view, { subject, test, params: this.#params }, options);
  }

  #isSuperuser(): boolean {
    const caller = this.#view.callers.get(this.#setting.subject);
    return caller !== undefined && isSuperuser(caller);
  }

  /** The declared check, and the handler's that fail, each in the form to mend. */
  #checks(): Expression[] {
    const failing = this.#gates.demands.filter(({ check }) => !this.#decide({ check }).allowed);
    const declared = declaredCheck(this.#gates);
    return [...(declared ? [declared] : []), ...failing.map(({ check, likeliest = check }) => likeliest)];
  }

  #resultOf(check: Expression): CheckResult {
    const { allowed: passes, message } = this.#decide({ check });
    const [operator, ...operands] = check;
    if (operator !== 'and' && operator !== 'or') return { check, passes, message };
    return { check: operator, passes, operands: (operands as Expression[]).map((operand) => this.#resultOf(operand)) };
  }

  /** Lists that show nothing matter if all do. The first kind is then the one to mend; for a refused call, by read rights only. */
  #lists(passes: boolean): { shown: CallDiagnosis['filters']; toMend: Expression[] } {
    const { filters } = this.#gates;
    const asking = { subject: this.#setting.subject, params: this.#params, context: this.#setting.options.context };
    const shown = filters.map((filter) => ({ items: filter.items, shows: shownBy(filter, this.#view, asking) }));
    const isEmpty = shown.every(({ shows }) => shows === 'none');
    const first = filters.slice(0, isEmpty ? 1 : 0).filter(({ mildest }) => passes || !mildest);
    return { shown, toMend: first.map(({ check, mildest = check }) => mildest) };
  }

  /** Of a declared choice, one that the handler asks for anyway leaves the others beside the point. */
  #lacking(more: readonly Expression[]): Missing[] {
    const all = [...this.#checks(), ...more].map((check) => this.#decide({ check }).missing ?? []);
    const [door = [], ...rest] = all;
    const asked = new Set(rest.flat().map(keyOf));
    const isSettled = hasChoice(declaredCheck(this.#gates)) && door.some((each) => asked.has(keyOf(each)));
    return (isSettled ? rest : all).flat();
  }

  #causesOf(lacking: readonly Missing[]): Pick<CallDiagnosis, 'missing' | 'hints'> {
    const { engine, subject, options } = this.#setting;
    const distinct = new Map(lacking.map((each) => [keyOf(each), each])).values();
    const explanations = Array.from(distinct, (each) =>
      engine.explain(subject, each.path, each.privilege, options.context),
    );
    const missing = explanations.map(({ path, privilege, message }) => ({
      path,
      privilege,
      message: message.replace(/\/-(?=[:/])/, '/*'),
    }));
    // With nothing missing, the file may still drop something that the handler will ask for.
    const asked = explanations.length > 0 ? explanations : [undefined];
    return { missing, hints: [...new Set(asked.flatMap((each) => hintsFor(engine, subject, each, options)))] };
  }

  #needs(more: readonly Expression[] = []): Missing[] | undefined {
    const { engine, subject, options } = this.#setting;
    const check = allOf([...this.#checks(), ...more].filter((each) => !this.#decide({ check: each }).allowed));
    if (!check) return [];
    const { test } = parsePermissions({ check }, this.#view.catalog);
    if (typeof test === 'string') return undefined;
    const held = (path: string, privilege: string): boolean => engine.can(subject, path, privilege, options.context);
    return needsOf(this.#view, { subject, test, params: this.#params }, held);
  }

  /** The addition to the call that leaves the least to grant, if that is less than `needs`. */
  #advice(needs: readonly Missing[] | undefined): Pick<CallDiagnosis, 'advice'> {
    if (!needs?.length) return {};
    const tried = (this.#gates.additions ?? []).slice(0, MOST_ADDITIONS).map((addition) => ({
      pairs: Object.entries(addition).map((pair) => pair.join('=')),
      left: new Inquiry(this.#setting, { ...this.#params, ...addition }).#needs() ?? needs,
    }));
    const [best] = tried.sort((a, b) => a.left.length - b.left.length);
    if (!best || best.left.length >= needs.length) return {};
    const rest = best.left.map(({ path, privilege }) => `${privilege} on ${path}`).join(', ');
    return { advice: `pass ${best.pairs.join(' ')}. The call then ${rest ? `lacks only ${rest}` : 'needs no grant'}.` };
  }

  #fix(needs: readonly Missing[] | undefined): Fix | undefined {
    const { subject, options } = this.#setting;
    const { absentPool, doubts } = this.#gates;
    const fix = needs && fixFor(this.#view, subject, needs, options.context, addingPools(this.#view, [absentPool]));
    if (!fix) return undefined;
    const notes = [
      ...(needs.some(({ path }) => isIncomplete(path)) ? [NO_ONE_OBJECT] : []),
      ...(doubts.length > 0 && hasChoice(declaredCheck(this.#gates)) ? [ARBITRARY_CHOICE] : []),
    ];
    return { ...fix, notes: [...fix.notes, ...notes] };
  }

  /** For a disabled or expired caller, what they would still lack is found out with them revived. */
  #revival(): Pick<CallDiagnosis, 'hints' | 'fix'> {
    const { engine, subject } = this.#setting;
    const { message } = engine.explain(subject, '/', this.#view.model.privileges[0] ?? '');
    const needs = tryChanges(this.#view, revivalOf(this.#view, subject), () => {
      const { allowed, reason } = this.#decision();
      return allowed || reason === 'denied' ? this.#needs() : undefined;
    });
    return { hints: [message], fix: this.#fix(needs) };
  }
}
