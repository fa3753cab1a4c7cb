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
import { allOf, declaredCheck, describeEndpoint, type Gates, gatesOf, handlersFor } from './gates.js';
import type { Circumstances, Kind } from './kind.js';
import { type LoggedCall, unseenOf } from './lines.js';
import { asksOf } from './needs.js';
import { poolsOf } from './pools.js';
import { Run } from './run.js';

export class Kinds {
  readonly run: Run;
  readonly #kinds = new Map<string, Kind>();
  readonly #view: EngineView;
  readonly #token: string;
  readonly #router: Router;
  readonly #handlers: Handlers | undefined;
  readonly #endpoints = new Map<Endpoint, KnownEndpoint>();
  readonly #parameters = new Map<Endpoint, string[]>();

  /** The calls are judged as if `token` made them. */
  constructor(view: EngineView, spec: ApiSpec, token: string, host: Host) {
    this.run = new Run(host, poolsOf(view));
    this.#view = view;
    this.#token = token;
    this.#router = new Router(spec);
    this.#handlers = handlersFor(view.model, spec);
  }

  all(): Kind[] {
    return [...this.#kinds.values()];
  }

  /** Undefined if it reaches no endpoint. A call that failed leaves the host as it was. */
  of(call: LoggedCall): Kind | undefined {
    const match = matchIfSound(this.#router, call);
    if (!match) return undefined;
    const endpoint =
      this.#endpoints.get(match.endpoint) ?? describeEndpoint(match.endpoint, this.#handlers, this.#view.model);
    this.#endpoints.set(match.endpoint, endpoint);
    const isOwn = (task: string, owner: string): boolean => owner === call.subject || this.run.ownTasks.has(task);
    const params = this.#handlers?.asOwnTask(match.params, isOwn, this.#token) ?? match.params;
    const { run } = this;
    const question = {
      view: this.#view,
      subject: this.#token,
      params,
      ...unseenOf(call),
      host: run.host,
      pools: run,
    };
    const gates = { ...gatesOf(endpoint, this.#handlers, question), additions: undefined };
    const hasFailed = (call.status ?? 0) >= 400;
    const kind = this.#kindOf(endpoint, gates, params, this.#circumstancesOf(endpoint, gates, params, hasFailed));
    if (this.#handlers && !hasFailed)
      this.run.follow(this.#handlers.effectOf({ ...question, endpoint: nameOf(endpoint) }));
    return kind;
  }

  #kindOf(endpoint: KnownEndpoint, gates: Gates, all: CallParams, circumstances: Circumstances): Kind {
    const names = [
      ...this.#parametersOf(endpoint),
      ...gates.filters.flatMap((each) => parametersOf(this.#parse(endpoint, each))),
    ];
    const params = Object.fromEntries(names.map((name) => [name, all[name]]));
    const text = JSON.stringify({ params, gates, ...circumstances });
    const key = `${nameOf(endpoint)} ${text}`;
    let kind = this.#kinds.get(key);
    if (!kind) {
      // They are parsed anew, or each value would keep a whole chunk of the input alive.
      const own: Pick<Kind, 'params' | 'gates'> & Circumstances = JSON.parse(text);
      kind = { ...own, endpoint, requirement: this.#requirementOf(endpoint, own.gates), count: 0 };
      this.#kinds.set(key, kind);
    }
    return kind;
  }

  /** A call that failed has lost nothing: a client may ask after a guest just to learn that it is gone. */
  #circumstancesOf(endpoint: Endpoint, gates: Gates, params: CallParams, hasFailed: boolean): Circumstances {
    const { memberships, made, destroyed } = this.run;
    if (memberships.size + destroyed.size === 0) return { memberships: {}, homes: {}, lost: [] };
    const { test } = this.#requirementOf(endpoint, gates);
    const asks =
      typeof test === 'string' ? [] : asksOf(this.#view, { subject: this.#token, test, params }, () => false);
    const paths = [...new Set(asks.map(({ path }) => path))];
    const moved = paths.filter((path) => memberships.has(path)).map((path) => [path, this.run.of(path)] as const);
    const named = [
      ...paths,
      ...moved.flatMap(([, pools]) => pools),
      ...(gates.absentPool ? [poolPath(gates.absentPool)] : []),
    ];
    return {
      memberships: Object.fromEntries(moved),
      homes: Object.fromEntries(moved.flatMap(([path, [pool]]) => (pool && made.has(path) ? [[path, pool]] : []))),
      lost: [...new Set(named)].filter((path) => destroyed.has(path) && !hasFailed),
    };
  }

  #requirementOf(endpoint: Endpoint, gates: Gates): Requirement {
    const declared = this.#parse(endpoint, gates.declared);
    const demands = gates.demands.map(({ check, likeliest = check }) => likeliest);
    if (demands.length === 0 || declared.test === 'root') return declared;
    const door = declaredCheck(gates);
    return this.#parse(endpoint, {
      check: allOf(door ? [door, ...demands] : demands),
      allowtoken: declared.allowsTokens,
    });
  }

  #parametersOf(endpoint: KnownEndpoint): string[] {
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
