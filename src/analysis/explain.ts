import { sorted } from '../base/order.js';
import type { EngineView } from '../core/index.js';
import { type Context, type Engine, type Explanation, viewOf, type Who } from '../core/index.js';
import type { Host } from '../system-api/handlers.js';
import { findInstallation } from '../system-api/installation.js';
import { defaultSystem, systemOf } from '../system-api/registry.js';
import { findFix } from './fix/find-fix.js';
import type { Fix } from './fix/fix.js';
import { hasAbsentSegment } from './fix/least-power.js';
import { withStoredSubject } from './stored-subject.js';

/** What an explanation may take into account beside the config. */
export interface ExplainOptions {
  /** The facts for policies. */
  readonly context?: Context;
  /** The file that the engine was read from, so that what Proxmox drops from it can be named. */
  readonly userCfg?: string | Uint8Array;
  /** The facts that Proxmox's handlers depend on, as `readHost` gives them. */
  readonly host?: Host;
}

/** The answer of `explain`. */
export interface Diagnosis<P extends string = string> extends Explanation<P> {
  /** Set if the config allows the check, but the host may not. `allowed` is then false, and `message` says why. */
  readonly undecided?: true;
  /** Likely causes that the entries do not show. */
  readonly hints: readonly string[];
  /** For a denial that entries can fix. */
  readonly fix?: Fix;
}

/** `engine.explain`, with hints and the smallest fix. The engine is left as it was. */
export function explain<P extends string>(
  engine: Engine<P>,
  subject: Who,
  path: string,
  privilege: NoInfer<P>,
  options: ExplainOptions = {},
): Diagnosis<P> {
  const { context } = options;
  const explanation = engine.explain(subject, path, privilege, context);
  return withStoredSubject(engine, subject, (name, adaptFix) => {
    const hints = hintsFor(engine, name, explanation.allowed ? undefined : explanation, options);
    const doubt =
      explanation.allowed &&
      systemOf(engine.model).doubtAboutAllow?.(viewOf(engine), name, explanation.path, options.host);
    if (doubt) {
      const [message, cause] = [`${explanation.message}. ${doubt}`, `${explanation.cause}. ${doubt}`];
      return { ...explanation, allowed: false, undecided: true, message, cause, hints };
    }
    if (explanation.allowed || explanation.sides.length === 0) return { ...explanation, hints };
    const fix = findFix(viewOf(engine), name, [{ path: explanation.path, privilege }], context);
    return { ...explanation, hints, ...(fix && { fix: adaptFix(fix) }) };
  });
}

/** Likely causes of `denial` that its entries do not show. Without a denial, only what the file drops. */
export function hintsFor(
  engine: Engine,
  subject: string,
  denial: Explanation | undefined,
  { context, userCfg }: ExplainOptions,
): string[] {
  const view = viewOf(engine);
  const roles = (denial?.sides ?? []).flatMap((side) => side.entries.map(({ role }) => role));
  return [
    ...(userCfg === undefined ? [] : defaultSystem().file.hints(view, subject, roles, userCfg)),
    ...(denial && !findInstallation(view) ? hintsFromConfig(view, denial, context) : []),
  ];
}

function hintsFromConfig(view: EngineView, explanation: Explanation, context: Context | undefined): string[] {
  if (!['no-entry', 'not-in-roles', 'not-propagated', 'replaced'].includes(explanation.reason)) return [];
  const { privilege, path } = explanation;
  const problem = hasAbsentSegment(path) ? undefined : view.rules.newPathProblem(path);
  const having = sorted(Object.keys(view.model.roles).filter((role) => view.model.roles[role]?.includes(privilege)));
  return [
    ...(problem === undefined ? [] : [`${path} is not a path of this model: ${problem}`]),
    ...(systemOf(view.model).hints?.(view, explanation, context) ?? []),
    ...(having.length === 1 && having[0] !== privilege
      ? [`Of the built-in roles, only ${having[0]} has ${privilege}.`]
      : []),
  ];
}
