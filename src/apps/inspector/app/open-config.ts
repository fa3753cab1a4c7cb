import { useEffect, useState } from 'preact/hooks';
import { PathIndex } from '../../../analysis/compare/path-index.js';
import { lintWithLines } from '../../../analysis/lint/lint.js';
import { withStoredSubject } from '../../../analysis/stored-subject.js';
import { sorted } from '../../../base/order.js';
import { type Engine, type EngineView, invalidPath, viewOf, type Who } from '../../../core/index.js';
import type { Finding, FindingTarget } from '../../../system-api/finding.js';
import type { Names } from '../../../system-api/names.js';
import { namesOf } from '../../../system-api/naming.js';
import { DEFAULT_SYSTEM } from '../../../systems/table.js';
import { type Payload, siteKey } from '../payload.js';
import { PathTree } from './path-tree.js';

type ConfigSource = Pick<Payload, 'title' | 'userCfg' | 'lines' | 'warnings' | 'dropped' | 'host' | 'api'>;

/** In seconds. A policy's hours begin on a quarter of an hour in UTC, in every time zone. */
const QUARTER_HOUR = 900;
/** In milliseconds. The clock is polled, because one long timer would not count the time that a laptop sleeps. */
const WATCH_INTERVAL = 500;

/** An engine with the lists that the views draw. It is valid until the next expiry or change of policy hours. */
export class OpenConfig {
  readonly engine: Engine;
  readonly view: EngineView;
  readonly source: ConfigSource;
  readonly callers: readonly string[];
  readonly tree: PathTree;
  readonly names: Names;
  /** When the clock may next change an answer, in Unix seconds. */
  readonly #validUntil: number;
  #index: PathIndex | undefined;
  #findings: Finding[] | undefined;

  constructor(engine: Engine, source: ConfigSource) {
    const now = Date.now() / 1000;
    this.engine = engine;
    this.view = viewOf(engine);
    this.#validUntil = Math.min(nextExpiry(this.view, now), nextPolicyHour(this.view, now));
    this.source = source;
    this.names = namesOf(engine);
    const named = new Map(Array.from(this.view.callers.keys(), (name) => [this.names.subject(name), name]));
    this.callers = sorted(named.keys()).map((shown) => named.get(shown) as string);
    this.tree = new PathTree(this.view);
  }

  isOutdated(): boolean {
    return Date.now() / 1000 >= this.#validUntil;
  }

  refreshed(): OpenConfig {
    return new OpenConfig(this.engine, this.source);
  }

  /** The engine's path for `typed`. Throws if the model has no such path, or if this spelling would miss its object. */
  resolvePath(typed: string): string {
    if (this.tree.paths.has(typed)) return typed;
    const { rules } = this.view;
    const spelled = this.names.pathOf(typed);
    const malformed = rules.paths.problem(spelled);
    if (malformed !== undefined) throw invalidPath(typed, malformed);
    const path = rules.paths.checked(spelled);
    const problem = this.tree.paths.has(path) ? undefined : rules.newPathProblem(path);
    if (problem !== undefined) throw invalidPath(typed, problem);
    return path;
  }

  /**
   * Ranks the paths where the caller's privileges can change: 2 on and above their entries and policies, 1 on and above
   * what is linked there.
   */
  weightsFor(who: Who): Map<string, number> {
    this.#index ??= new PathIndex([this.view], this.view.rules);
    const index = this.#index;
    const { nodes, own } = withStoredSubject(this.engine, who, (name) => index.boundariesFor(name));
    const owned = new Set(own);
    const weights = new Map<string, number>();
    for (const node of nodes.flatMap((each) => each.members ?? each)) {
      const weight = owned.has(node) ? 2 : 1;
      let level: string | undefined = node.path;
      while (level !== undefined && (weights.get(level) ?? 0) < weight) {
        weights.set(level, weight);
        level = this.tree.parentOf(level);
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
    const { userCfg, lines, dropped = [] } = this.source;
    const lineOf =
      userCfg === undefined
        ? (site: FindingTarget) => lines?.[siteKey(site)]
        : DEFAULT_SYSTEM.file.lint(this.view, userCfg).lineOf;
    const found = lintWithLines(this.engine, { context: { time: Date.now() } }, lineOf);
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

/** `opened`, rebuilt whenever the clock may have changed an answer, so that no view shows a stale one. */
export function useFreshConfig(opened: OpenConfig): OpenConfig {
  const [latest, setLatest] = useState<OpenConfig>();
  const config = latest?.engine === opened.engine ? latest : opened;
  useEffect(() => {
    const timer = setInterval(() => config.isOutdated() && setLatest(config.refreshed()), WATCH_INTERVAL);
    return () => clearInterval(timer);
  }, [config]);
  return config;
}
