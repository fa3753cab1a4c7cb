// Sorts calls into kinds, and follows what they do to the host.

import { type ApiSpec, type Endpoint, nameOf } from '../../api-spec/api-spec.js';
import { type CallParams, matchIfSound, Router } from '../../api-spec/router.js';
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

/** Sorts calls into classes, and simulates what they do to the host. */
export class CallClassifier {
  readonly simulation: HostSimulation;
  readonly #classes = new Map<string, CallClass>();
  readonly #view: EngineView;
  readonly #token: string;
  readonly #router: Router;
  readonly #handlers: Handlers | undefined;
  readonly #endpoints = new Map<Endpoint, KnownEndpoint>();
  readonly #parameters = new Map<Endpoint, string[]>();

  /** The calls are judged as if `token` made them. */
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
    const match = matchIfSound(this.#router, call);
    if (!match) return undefined;
    const endpoint =
      this.#endpoints.get(match.endpoint) ?? describeEndpoint(match.endpoint, this.#handlers, this.#view.model);
    this.#endpoints.set(match.endpoint, endpoint);
    const isOwn = (task: string, owner: string): boolean =>
      owner === call.subject || this.simulation.ownTasks.has(task);
    const params = this.#handlers?.asOwnTask(match.params, isOwn, this.#token) ?? match.params;
    const { simulation } = this;
    const { host } = simulation;
    const question = { view: this.#view, subject: this.#token, params, ...logGaps(call), host, pools: simulation };
    const checks = { ...collectChecks(endpoint, this.#handlers, question), additions: undefined };
    const hasFailed = (call.status ?? 0) >= 400;
    const callClass = this.#findOrAdd(
      endpoint,
      checks,
      params,
      this.#priorEffects(endpoint, checks, params, hasFailed),
    );
    if (this.#handlers && !hasFailed)
      this.simulation.apply(this.#handlers.effectOf({ ...question, endpoint: nameOf(endpoint) }));
    return callClass;
  }

  #findOrAdd(endpoint: KnownEndpoint, checks: CallChecks, all: CallParams, prior: PriorEffects): CallClass {
    const names = [
      ...this.#checkedParameters(endpoint),
      ...checks.filters.flatMap((each) => parametersOf(this.#parse(endpoint, each))),
    ];
    const params = Object.fromEntries(names.map((name) => [name, all[name]]));
    const text = JSON.stringify({ params, checks, ...prior });
    const key = `${nameOf(endpoint)} ${text}`;
    let callClass = this.#classes.get(key);
    if (!callClass) {
      // The values are parsed back from JSON, or each would keep a whole chunk of the input alive.
      const own: Pick<CallClass, 'params' | 'checks'> & PriorEffects = JSON.parse(text);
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
    const declaredExpression = declaredCheck(checks);
    return this.#parse(endpoint, {
      check: allOf(declaredExpression ? [declaredExpression, ...demands] : demands),
      allowtoken: declared.allowsTokens,
    });
  }

  #checkedParameters(endpoint: KnownEndpoint): string[] {
    let names = this.#parameters.get(endpoint);
    if (!names) {
      const checks = [endpoint.permissions, { check: endpoint.handlerCheck }];
      names = checks.flatMap((permissions) => parametersOf(this.#parse(endpoint, permissions)));
      this.#parameters.set(endpoint, names);
    }
    return names;
  }

  #parse({ path }: Endpoint, { user, check, allowtoken }: Permissions): Requirement {
    return within(printable(path), () => parsePermissions({ user, check, allowtoken }, this.#view.catalog));
  }
}
