import { type ApiSpec, type Endpoint, formatEndpoint } from '../../api-spec/api-spec.js';
import { type CallParams, Router, tryMatch } from '../../api-spec/router.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import {
  type EngineView,
  type Permissions,
  parametersOf,
  parsePermissions,
  poolPath,
  type Requirement,
} from '../../core/index.js';
import type { Handlers, Host, KnownEndpoint } from '../../system-api/handlers.js';
import { allOf, type CallChecks, collectChecks, declaredCheck, describeEndpoint, handlersFor } from './call-checks.js';
import type { CallClass, PriorEffects } from './call-class.js';
import { HostSimulation } from './host-simulation.js';
import { type LoggedCall, logGaps } from './lines.js';
import { requestedPrivileges } from './needs.js';
import { currentPools } from './pools.js';

interface DescribedEndpoint {
  readonly endpoint: KnownEndpoint;
  /** The parameters that its checks read on every call. */
  readonly parameters: readonly string[];
}

/** Sorts calls into classes, and simulates what they do to the host. */
export class CallClassifier {
  readonly simulation: HostSimulation;
  readonly #classes = new Map<string, CallClass>();
  readonly #view: EngineView;
  readonly #token: string;
  readonly #router: Router;
  readonly #handlers: Handlers | undefined;
  readonly #endpoints = new Map<Endpoint, DescribedEndpoint>();

  /** The calls are decided as if `token` made them. */
  constructor(view: EngineView, spec: ApiSpec, token: string, host: Host) {
    this.simulation = new HostSimulation(host, currentPools(view));
    this.#view = view;
    this.#token = token;
    this.#router = new Router(spec);
    this.#handlers = handlersFor(view.model, spec);
  }

  all(): CallClass[] {
    return [...this.#classes.values()];
  }

  /** The class of `call`, or undefined if it matches no endpoint. Only a call that succeeded changes the host. */
  classify(call: LoggedCall): CallClass | undefined {
    const match = tryMatch(this.#router, call);
    if (!match) return undefined;
    const { simulation } = this;
    const { endpoint, parameters } = this.#endpoints.get(match.endpoint) ?? this.#describe(match.endpoint);
    const isOwn = (task: string, owner: string): boolean => owner === call.subject || simulation.ownTasks.has(task);
    const params = this.#handlers?.asOwnTask(match.params, isOwn, this.#token) ?? match.params;
    const { host } = simulation;
    const question = { view: this.#view, subject: this.#token, params, ...logGaps(call), host, pools: simulation };
    const checks = { ...collectChecks(endpoint, this.#handlers, question), additions: undefined };
    const hasFailed = (call.status ?? 0) >= 400;
    const prior = this.#priorEffects(endpoint, checks, params, hasFailed);
    const names = [...parameters, ...checks.filters.flatMap((each) => parametersOf(this.#parse(endpoint, each)))];
    const read = Object.fromEntries(names.map((name) => [name, params[name]])) as CallParams;
    const callClass = this.#findOrAdd(endpoint, { params: read, checks, ...prior });
    if (this.#handlers && !hasFailed)
      simulation.apply(this.#handlers.effectOf({ ...question, endpoint: formatEndpoint(endpoint) }));
    return callClass;
  }

  #describe(listed: Endpoint): DescribedEndpoint {
    const endpoint = describeEndpoint(listed, this.#handlers, this.#view.model);
    const parameters = parametersOf(this.#parse(endpoint, endpoint.permissions));
    this.#endpoints.set(listed, { endpoint, parameters });
    return { endpoint, parameters };
  }

  #findOrAdd(endpoint: KnownEndpoint, traits: Omit<CallClass, 'endpoint' | 'requirement' | 'count'>): CallClass {
    const text = JSON.stringify(traits);
    const key = `${formatEndpoint(endpoint)} ${text}`;
    let callClass = this.#classes.get(key);
    if (!callClass) {
      // The values are parsed back from JSON, or each would keep a whole chunk of the input alive.
      const own: typeof traits = JSON.parse(text);
      callClass = { ...own, endpoint, requirement: this.#combineChecks(endpoint, own.checks), count: 0 };
      this.#classes.set(key, callClass);
    }
    return callClass;
  }

  /** A failed call counts no object as destroyed: a client may ask for a guest just to learn that it is gone. */
  #priorEffects(endpoint: Endpoint, checks: CallChecks, params: CallParams, hasFailed: boolean): PriorEffects {
    const { memberships, created, destroyed } = this.simulation;
    if (memberships.size + destroyed.size === 0) return { memberships: {}, newGuestPools: {}, destroyed: [] };
    const { test } = this.#combineChecks(endpoint, checks);
    const requested =
      typeof test === 'string'
        ? []
        : requestedPrivileges(this.#view, { subject: this.#token, test, params }, () => false);
    const paths = [...new Set(requested.map(({ path }) => path))];
    const moved = paths
      .filter((path) => memberships.has(path))
      .map((path) => [path, this.simulation.of(path)] as const);
    const named = [
      ...paths,
      ...moved.flatMap(([, pools]) => pools),
      ...(checks.absentPool ? [poolPath(checks.absentPool)] : []),
    ];
    return {
      memberships: Object.fromEntries(moved),
      newGuestPools: Object.fromEntries(
        moved.flatMap(([path, [pool]]) => (pool && created.has(path) ? [[path, pool]] : [])),
      ),
      destroyed: [...new Set(named)].filter((path) => destroyed.has(path) && !hasFailed),
    };
  }

  #combineChecks(endpoint: Endpoint, checks: CallChecks): Requirement {
    const declared = this.#parse(endpoint, checks.declared);
    const demands = checks.demands.map(({ check, likeliest = check }) => likeliest);
    if (demands.length === 0 || declared.test === 'root') return declared;
    const first = declaredCheck(checks);
    const check = allOf(first ? [first, ...demands] : demands);
    return this.#parse(endpoint, { check, allowtoken: declared.allowsTokens });
  }

  #parse({ path }: Endpoint, { user, check, allowtoken }: Permissions): Requirement {
    return within(printable(path), () => parsePermissions({ user, check, allowtoken }, this.#view.catalog));
  }
}
