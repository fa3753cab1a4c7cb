// The guard of a framework whose routes are chains of middleware, and have no schemas.
//
// So nothing tells where a handler reads a parameter. Were it looked for everywhere, a check on `{vmid}` would let
// `/vms/101?vmid=100` through to the route `/vms/:id`. It is therefore in the path, unless the route says otherwise.

import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { isRecord, optional, shapeCheck, step, texts } from '../../base/shape.js';
import {
  ALLOWED,
  badParameter,
  catalogOf,
  type Decision,
  type Params,
  type Permissions,
  parametersOf,
  parsePermissions,
  type Refusal,
  UNAUTHENTICATED,
} from '../../core/index.js';
import type { Caller } from './caller.js';
import { invalidRoute, omissibleProblem, type Rule, unambiguous } from './declaration.js';
import type { Judge, Who } from './judge.js';
import { carriedInUrl, gather, gatherFromUrl, noteBody, type Parts, type Wanted } from './parameters.js';
import { RequestError } from './request-error.js';

/** The parameters of a check that are not in the route's path. */
export interface ParameterSources {
  readonly query?: readonly string[];
  readonly body?: readonly string[];
  /** Those of them that a request may leave out. */
  readonly optional?: readonly string[];
}

/** A request, as far as a check reads it. */
export interface Call extends Omit<Parts, 'body'> {
  /** Called at most once, for a caller whom the URL does not rule out. Text stands for a body that is not parsed. */
  readBody(): unknown;
}

/** A call that has passed its check. */
export interface Admission {
  /**
   * For parts of the request that later code has parsed or changed. Throws unless the check also passes on those, as a
   * handler would see them.
   */
  recheck(later: Partial<Parts>): void;
  /** Reports and throws a refusal after all. */
  refuse(refusal: Refusal): never;
}

/** The property that marks a guard's middleware with its rule. It is text, since libraries that wrap middleware copy no symbols. */
export const RULE = 'permtreeRule';

const checkSources = shapeCheck('invalid-route', {
  query: optional(texts),
  body: optional(texts),
  optional: optional(texts),
});

/** Throws if the declaration is malformed. */
export function ruleOf<Request>(judge: Judge<Request>, permissions: Permissions, sources: ParameterSources = {}): Rule {
  if (!isRecord(permissions) || (permissions.user === undefined && permissions.check === undefined)) {
    throw invalidRoute(`a guard needs a check, or user: 'all', 'world' or 'root', not ${quote(permissions)}`);
  }
  const requirement = parsePermissions(permissions, catalogOf(judge.model));
  checkSources(sources);
  const names = parametersOf(requirement);
  const { query = [], body = [], optional: omissible = [] } = sources;
  for (const name of [...query, ...body, ...omissible]) {
    if (!names.includes(name)) throw invalidRoute(`the check does not use ${quote(name)}${didYouMean(name, names)}`);
    if (!query.includes(name) && !body.includes(name))
      throw invalidRoute(`${quote(name)} is optional, so it must be listed in 'query' or 'body'`);
  }
  const wanted = names.map((name): Wanted => {
    const listed = (['query', 'body'] as const).filter((source) => sources[source]?.includes(name));
    return { name, sources: listed.length > 0 ? listed : ['params'], required: !omissible.includes(name) };
  });
  // A copy, since it is parsed again if the store's model is upgraded.
  return { permissions: JSON.parse(JSON.stringify(unambiguous(permissions))), requirement, wanted };
}

export function ruleOn(middleware: unknown): Rule | undefined {
  return typeof middleware === 'function' ? Reflect.get(middleware, RULE) : undefined;
}

/** Why `rule` cannot guard a route whose path always has the parameters in `given`, and may have those in `omissible`. */
export function pathProblem(
  { wanted }: Rule,
  given: readonly string[],
  omissible: readonly string[] = [],
): string | undefined {
  const { name } = wanted.find((each) => each.sources.includes('params') && !given.includes(each.name)) ?? {};
  if (name === undefined) return undefined;
  if (omissible.includes(name)) return omissibleProblem(name);
  return `its check uses ${quote(name)}, which is not in its path, nor listed in the guard's 'query' or 'body'`;
}

/**
 * Takes the steps of the Fastify plugin, in their order. Throws unless the call may go on. `follow` watches what the
 * framework does to a parameter from then on. It may refuse at once, so the call is reported as allowed only after it.
 */
export async function admit<Request>(
  judge: Judge<Request>,
  rule: Rule,
  request: Request,
  call: Call,
  follow: (admission: Admission) => void,
): Promise<Caller> {
  const refuse = (who: Who, params: Params, decision: Refusal): RequestError => {
    judge.report(request, who, params, decision);
    return new RequestError(decision);
  };
  const isOpen = rule.requirement.test === 'world';
  const claim = judge.claimFrom(await judge.authenticate(request));
  const who = judge.vouchFor(claim, isOpen);
  if (who === undefined && !isOpen) throw refuse(claim, {}, UNAUTHENTICATED);

  // Not even a superuser or an `or` gets past this: the check is not about what the route is about.
  const lost = rule.wanted.find(
    ({ name, sources }) => sources.includes('params') && step(call.params, name) === undefined,
  );
  if (lost) throw refuse(who, {}, badParameter(lost.name, "is not in this route's path"));

  const carried = carriedInUrl(call, rule.wanted);
  const inUrl = gatherFromUrl({ ...call, body: undefined }, carried);
  const screened: Decision | undefined = inUrl && judge.atBest(request, who, rule, inUrl);
  if (inUrl && screened?.allowed === false) throw refuse(who, inUrl, screened);

  const parts = { ...call, body: carried.length > 0 ? await call.readBody() : undefined };
  noteBody(parts, carried);
  const passed: Params[] = [];
  const check = (later: Partial<Parts>): void => {
    const gathered = gather({ ...parts, ...later }, carried, {});
    if ('allowed' in gathered) throw refuse(who, {}, gathered);
    for (const params of gathered.without ? [gathered.params, gathered.without] : [gathered.params]) {
      if (passed.some((each) => rule.wanted.every(({ name }) => each[name] === params[name]))) continue;
      const decision = judge.decide(request, who, rule, params);
      if (!decision.allowed) throw refuse(who, params, decision);
      passed.push(params);
    }
  };
  check({});
  if (rule.wanted.length > 0) {
    follow({
      recheck: check,
      refuse(refusal) {
        throw refuse(who, {}, refusal);
      },
    });
  }
  judge.report(request, who, passed[0] as Params, ALLOWED);
  return judge.callerOf(request, who);
}
