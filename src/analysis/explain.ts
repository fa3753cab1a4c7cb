import { type Context, type Engine, type Explanation, viewOf, type Who } from '../core/index.js';
import type { Host } from '../system-api/handlers.js';
import { installationOf } from '../system-api/installation.js';
import { defaultSystem } from '../system-api/registry.js';
import { findFix } from './fix/find-fix.js';
import type { Fix } from './fix/tried.js';
import { hintsFromConfig } from './hints.js';
import { withStoredSubject } from './stored-subject.js';
import { doubtOnGuest } from './unlisted-guests.js';

export interface ExplainOptions {
  /** The facts for policies. */
  readonly context?: Context;
  /** The file that the engine was read from, so that what Proxmox drops from it can be named. */
  readonly userCfg?: string | Uint8Array;
  /** The facts that Proxmox's handlers go by, as `readHost` gives them. */
  readonly host?: Host;
}

/** The answer of `explain`. */
export interface Diagnosis<P extends string = string> extends Explanation<P> {
  /** Set if the config allows the check, but the host may not. `allowed` is then false, and `message` says why. */
  readonly undecided?: true;
  /** Likely causes that the entries do not show. */
  readonly hints: readonly string[];
  /** For a denial that entries can mend. */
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
  return withStoredSubject(engine, subject, (name, mend) => {
    const hints = hintsFor(engine, name, explanation.allowed ? undefined : explanation, options);
    const doubt = explanation.allowed && doubtOnGuest(viewOf(engine), name, explanation.path, options.host);
    if (doubt)
      return { ...explanation, allowed: false, undecided: true, message: `${explanation.message}. ${doubt}`, hints };
    if (explanation.allowed || explanation.sides.length === 0) return { ...explanation, hints };
    const fix = findFix(viewOf(engine), name, [{ path: explanation.path, privilege }], context);
    return { ...explanation, hints, ...(fix && { fix: mend(fix) }) };
  });
}

/** Without a `denial`, only what the file drops of the subject's entries. */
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
    ...(denial && !installationOf(view) ? hintsFromConfig(view, denial, context) : []),
  ];
}
