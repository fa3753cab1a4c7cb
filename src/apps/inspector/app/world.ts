import { asStored } from '../../../analysis/as-stored.js';
import { PathIndex } from '../../../analysis/compare/path-index.js';
import { lintWith } from '../../../analysis/lint/lint.js';
import type { ApiSpec } from '../../../api-spec/api-spec.js';
import { sorted } from '../../../base/order.js';
import { type Engine, type EngineView, invalidPath, viewOf, type Who } from '../../../core/index.js';
import type { Finding, Site } from '../../../system-api/finding.js';
import type { Host } from '../../../system-api/handlers.js';
import type { Names } from '../../../system-api/names.js';
import { namesOf } from '../../../system-api/naming.js';
import { DEFAULT_SYSTEM } from '../../../systems/table.js';
import { type Payload, siteKey } from '../payload.js';
import { Outline } from './outline.js';

type Origin = Pick<Payload, 'title' | 'userCfg' | 'lines' | 'warnings' | 'dropped' | 'host' | 'api'>;

/** In seconds. A policy's hours begin on a quarter of an hour in UTC, in every time zone. */
const QUARTER_HOUR = 900;

/** An engine, with the lists that the views draw from. They hold until something expires, or a policy's hours begin or end. */
export class World {
  readonly engine: Engine;
  readonly view: EngineView;
  readonly title: string;
  readonly userCfg: string | undefined;
  readonly host: Host | undefined;
  readonly api: ApiSpec | undefined;
  readonly callers: readonly string[];
  readonly outline: Outline;
  readonly names: Names;
  readonly warnings: readonly string[];
  readonly #origin: Origin;
  /** In Unix seconds, when the clock may next change an answer. */
  readonly #until: number;
  #atlas: PathIndex | undefined;
  #findings: Finding[] | undefined;

  constructor(engine: Engine, origin: Origin) {
    const { title, userCfg, warnings = [], host, api } = origin;
    const now = Date.now() / 1000;
    this.engine = engine;
    this.view = viewOf(engine);
    this.#until = Math.min(nextExpiry(this.view, now), nextPolicyHour(this.view, now));
    this.title = title;
    this.userCfg = userCfg;
    this.host = host;
    this.api = api;
    this.names = namesOf(engine);
    const named = new Map(Array.from(this.view.callers.keys(), (name) => [this.names.subject(name), name]));
    this.callers = sorted(named.keys()).map((shown) => named.get(shown) as string);
    this.outline = new Outline(this.view);
    this.warnings = warnings;
    this.#origin = origin;
  }

  isOutdated(): boolean {
    return Date.now() / 1000 >= this.#until;
  }

  renewed(): World {
    return new World(this.engine, this.#origin);
  }

  /** Throws if `typed` is no path of the model, or is a spelling that would miss its object. */
  pathOf(typed: string): string {
    if (this.outline.paths.has(typed)) return typed;
    const { rules } = this.view;
    const spelled = this.names.pathOf(typed);
    const malformed = rules.paths.problem(spelled);
    if (malformed !== undefined) throw invalidPath(typed, malformed);
    const path = rules.paths.checked(spelled);
    const problem = this.outline.paths.has(path) ? undefined : rules.newPathProblem(path);
    if (problem !== undefined) throw invalidPath(typed, problem);
    return path;
  }

  /** Where the caller's privileges can change: 2 for where entries or policies are, and above; 1 for what is linked there. */
  weightsFor(who: Who): Map<string, number> {
    this.#atlas ??= new PathIndex([this.view], this.view.rules);
    const atlas = this.#atlas;
    const { nodes, own } = asStored(this.engine, who, (name) => atlas.boundariesFor(name));
    const owned = new Set(own);
    const weights = new Map<string, number>();
    for (const landmark of nodes.flatMap((each) => each.members ?? each)) {
      const weight = owned.has(landmark) ? 2 : 1;
      for (
        let level: string | undefined = landmark.path;
        level !== undefined && (weights.get(level) ?? 0) < weight;
        level = this.outline.parentOf(level)
      ) {
        weights.set(level, weight);
      }
    }
    return weights;
  }

  /** A person's name and comment, for searching and showing. */
  describe(caller: string): string {
    const user = this.view.users.get(caller);
    const name = [user?.firstName, user?.lastName].filter(Boolean).join(' ');
    const shown = this.names.subject(caller);
    return [shown !== caller && `id ${caller}`, name !== shown && name, (user ?? this.view.tokens.get(caller))?.comment]
      .filter(Boolean)
      .join(' · ');
  }

  findings(): readonly Finding[] {
    if (this.#findings) return this.#findings;
    const { userCfg, lines, dropped = [] } = this.#origin;
    const lineOf =
      userCfg === undefined
        ? (site: Site) => lines?.[siteKey(site)]
        : DEFAULT_SYSTEM.file.lint(this.view, userCfg).lineOf;
    const found = lintWith(this.engine, { context: { time: Date.now() } }, lineOf);
    this.#findings = [...found, ...dropped].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
    return this.#findings;
  }
}

function nextPolicyHour({ policies }: EngineView, now: number): number {
  const hasHours = [...policies.table.records()].some(({ conditions }) =>
    conditions.some(({ fact }) => fact === 'time'),
  );
  return hasHours ? (Math.floor(now / QUARTER_HOUR) + 1) * QUARTER_HOUR : Number.POSITIVE_INFINITY;
}

function nextExpiry({ clock, entries, users, tokens }: EngineView, now: number): number {
  return [...(clock.hasDeadlines ? entries.all() : []), ...users.records(), ...tokens.records()].reduce(
    (next, { expires = 0 }) => (expires > now ? Math.min(next, expires) : next),
    Number.POSITIVE_INFINITY,
  );
}
