import { byBytes } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { byTreeOrder } from '../../engine/path.js';
import { shownPath } from '../../engine/shown-path.js';
import type { State } from '../../engine/state/state.js';
import { type Engine, stateOf } from '../../engine.js';
import { isProxmox } from '../../models/proxmox/model.js';
import { type Statement, statementsOf } from '../../models/proxmox/user-cfg/statements.js';
import type { ExplainOptions } from '../explain.js';
import { commandsFor } from '../fix/commands.js';
import { lintAccounts, lintMentions } from './accounts.js';
import { lintEntries, lintExpired } from './entries.js';
import { lintEscalation } from './escalation.js';
import { lineFinder, lintStatements, lintWarnings } from './file.js';
import type { Finding, Report, Site } from './finding.js';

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
  const statements = userCfg === undefined ? [] : statementsOf(userCfg);
  const lineOf = userCfg === undefined ? lineInDocument : lineFinder(statements);
  const reports: Report[] = [
    ...lintAccounts(state),
    ...lintMentions(state),
    ...lintEntries(state),
    ...lintExpired(state),
    ...(isProxmox(state.model) ? lintEscalation(state, context) : []),
  ].map((report) => ({ ...report, line: lineOf(report.source ?? report) }));
  return finished(state, [...reports, ...(userCfg === undefined ? [] : droppedFrom(state, userCfg, statements))]);
}

/** Only the findings about text that is not in the config. */
export function lintDropped(engine: Engine, userCfg: string): Finding[] {
  const state = stateOf(engine);
  return finished(state, droppedFrom(state, userCfg, statementsOf(userCfg)));
}

function droppedFrom(state: State, userCfg: string | Uint8Array, statements: readonly Statement[]): Report[] {
  const dropped = [...lintStatements(state, statements)];
  return [...dropped, ...lintWarnings(state, userCfg, new Set(dropped.map(({ line }) => line)))];
}

function finished({ model }: State, reports: Report[]): Finding[] {
  return reports.sort(byPlace).map(({ source: _, advice, changes = [], ...finding }) => ({
    ...finding,
    message: printable(
      finding.path ? finding.message.replaceAll(finding.path, () => shownPath(finding.path ?? '')) : finding.message,
    ),
    fix: { advice: printable(advice), changes, commands: commandsFor(model, changes) },
  }));
}

function byPlace(a: Report, b: Report): number {
  return (
    (a.line ?? 0) - (b.line ?? 0) ||
    byTreeOrder(a.path ?? '', b.path ?? '') ||
    byBytes(a.subject ?? '', b.subject ?? '')
  );
}
