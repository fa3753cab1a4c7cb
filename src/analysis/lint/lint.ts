import { byBytes } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { type Engine, stateOf } from '../../core/engine.js';
import { byTreeOrder } from '../../core/path.js';
import { shownPath } from '../../core/shown-path.js';
import type { State } from '../../core/state/state.js';
import type { Subject } from '../../core/state/subjects.js';
import type { Finding, Report, Site } from '../../system-api/finding.js';
import { installationOf, type Remedy } from '../../system-api/installation.js';
import { DEFAULT_SYSTEM, systemOf } from '../../system-api/table.js';
import type { ExplainOptions } from '../explain.js';
import { commandsFor } from '../fix/commands.js';
import { attempt } from '../fix/remedy.js';
import { lintAccounts, lintMentions } from './accounts.js';
import { lintEntries, lintExpired } from './entries.js';
import { lintGroups } from './groups.js';

/** What is unlikely to do what was meant. With `userCfg`, each finding has its line, and dropped text is found too. */
export function lint(engine: Engine, options: ExplainOptions = {}): Finding[] {
  return lintWith(engine, options, () => undefined);
}

/** `lineInDocument` serves where there is no user.cfg. */
export function lintWith(
  engine: Engine,
  { userCfg, context }: ExplainOptions,
  lineInDocument: (site: Site) => number | undefined,
): Finding[] {
  const state = stateOf(engine);
  const { dropped = [], lineOf = lineInDocument } =
    userCfg === undefined ? {} : DEFAULT_SYSTEM.file.lint(state, userCfg);
  const installation = installationOf(state);
  // A translation's entries are its system's to judge. A token's are the operator's own.
  const isJudged = ({ name }: Subject): boolean => !installation || state.tokens.has(name);
  const reports: Report[] = [
    ...lintAccounts(state),
    ...lintMentions(state),
    ...lintEntries(state, isJudged),
    ...(installation ? installation.lint() : lintGroups(state)),
    ...lintExpired(state),
    ...(systemOf(state.model).lint?.(state, context) ?? []),
  ].map((report) => ({ ...report, line: lineOf(report.source ?? report) }));
  return finished(state, [...reports, ...dropped]);
}

/** Only the findings about text that is not in the config. */
export function lintDropped(engine: Engine, userCfg: string): Finding[] {
  const state = stateOf(engine);
  return finished(state, DEFAULT_SYSTEM.file.lint(state, userCfg).dropped);
}

function finished(state: State, reports: Report[]): Finding[] {
  return reports.sort(byPlace).map(({ source: _, advice, changes = [], remedy, ...finding }) => ({
    ...finding,
    message: printable(
      finding.path ? finding.message.replaceAll(finding.path, () => shownPath(finding.path ?? '')) : finding.message,
    ),
    fix: {
      advice: printable(advice),
      ...(remedy ? tried(state, remedy) : { changes, commands: commandsFor(state.model, changes) }),
    },
  }));
}

/** One that the system would refuse is not offered. */
function tried(state: State, { changes: worldChanges, commands }: Remedy): Omit<Finding['fix'], 'advice'> {
  return (
    attempt(state, worldChanges, (changes) => ({ changes, worldChanges, commands })) ?? { changes: [], commands: [] }
  );
}

function byPlace(a: Report, b: Report): number {
  return (
    (a.line ?? 0) - (b.line ?? 0) ||
    byTreeOrder(a.path ?? '', b.path ?? '') ||
    byBytes(a.subject ?? '', b.subject ?? '')
  );
}
