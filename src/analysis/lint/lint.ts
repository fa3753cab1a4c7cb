import { byBytes } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { byTreeOrder, type Engine, type EngineView, type Subject, viewOf } from '../../core/index.js';
import type { Finding, FindingTarget, Report } from '../../system-api/finding.js';
import { findInstallation, type Remedy } from '../../system-api/installation.js';
import { defaultSystem, systemOf } from '../../system-api/registry.js';
import type { ExplainOptions } from '../explain.js';
import { commandsFor } from '../fix/commands.js';
import { dryRunIfValid } from '../fix/system-fix.js';
import { lintAccounts, lintDanglingNames } from './accounts.js';
import { lintEntries, lintExpired } from './entries.js';
import { lintGroups } from './groups.js';

/** Finds likely mistakes in a config. With `userCfg`, each finding has its line, and dropped text is found too. */
export function lint(engine: Engine, options: ExplainOptions = {}): Finding[] {
  return lintWithLines(engine, options, () => undefined);
}

/** `lint`, with `lineInDocument` giving the findings' lines where there is no user.cfg. */
export function lintWithLines(
  engine: Engine,
  { userCfg, context }: ExplainOptions,
  lineInDocument: (site: FindingTarget) => number | undefined,
): Finding[] {
  const view = viewOf(engine);
  const { dropped = [], lineOf = lineInDocument } =
    userCfg === undefined ? {} : defaultSystem().file.lint(view, userCfg);
  const installation = findInstallation(view);
  // The system lints the entries that are translated from its world. Only a token's entries are the operator's own.
  const shouldLint = ({ name }: Subject): boolean => !installation || view.tokens.has(name);
  const reports: Report[] = [
    ...lintAccounts(view),
    ...lintDanglingNames(view),
    ...lintEntries(view, shouldLint),
    ...(installation ? installation.lint() : lintGroups(view)),
    ...lintExpired(view),
    ...(systemOf(view.model).lint?.(view, context) ?? []),
  ].map((report) => ({ ...report, line: lineOf(report.source ?? report) }));
  return toFindings(view, [...reports, ...dropped]);
}

/** Only the findings about text of the file that is dropped on reading it. */
export function lintDropped(engine: Engine, userCfg: string): Finding[] {
  const view = viewOf(engine);
  return toFindings(view, defaultSystem().file.lint(view, userCfg).dropped);
}

function toFindings(view: EngineView, reports: Report[]): Finding[] {
  return reports.sort(byLocation).map(({ source: _, advice, changes = [], remedy, ...finding }) => ({
    ...finding,
    message: printable(finding.message),
    fix: {
      advice: printable(advice),
      ...(remedy ? verifyRemedy(view, remedy) : { changes, commands: commandsFor(view.model, changes) }),
    },
  }));
}

/** Tries a remedy, and offers no changes if the system refuses it. */
function verifyRemedy(view: EngineView, { changes: worldChanges, commands }: Remedy): Omit<Finding['fix'], 'advice'> {
  return (
    dryRunIfValid(view, worldChanges, (changes) => ({ changes, worldChanges, commands })) ?? {
      changes: [],
      commands: [],
    }
  );
}

function byLocation(a: Report, b: Report): number {
  return (
    (a.line ?? 0) - (b.line ?? 0) ||
    byTreeOrder(a.path ?? '', b.path ?? '') ||
    byBytes(a.subject ?? '', b.subject ?? '')
  );
}
