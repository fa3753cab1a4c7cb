// Adds what a page needs from the config's source text, to show the same notes and line numbers as the command line.

import { lintDropped, lintWithLines } from '../../analysis/lint/lint.js';
import type { Engine } from '../../core/index.js';
import { createLineFinder } from '../../document/lines.js';
import type { FindingTarget } from '../../system-api/finding.js';
import { DEFAULT_SYSTEM } from '../../systems/table.js';
import { formatAsUserCfg, type Payload, siteKey } from './payload.js';

/** `payload`, with the user.cfg that `engine` was read from, without its secrets. */
export function withUserCfg(payload: Payload, engine: Engine, original: string): Payload {
  const { model } = engine;
  const { text: userCfg, redactMessage } = DEFAULT_SYSTEM.file.redact(original, model);
  const dropped = lintDropped(engine, original).map(({ code, line, fix, ...finding }) => {
    const message = redactMessage({ code, line, message: finding.message });
    return { ...(message === finding.message && finding), code, line, message, fix };
  });
  const isWhole = payload.config === formatAsUserCfg(model, DEFAULT_SYSTEM.file.parse(userCfg, model).config);
  return { ...payload, config: isWhole ? undefined : payload.config, userCfg, dropped };
}

/** `payload`, with the line in `document` of each finding, and of each record that will expire. */
export function withDocumentLines(payload: Payload, engine: Engine, document: string): Payload {
  const findLine = createLineFinder(document);
  const lines: Record<string, number | undefined> = {};
  const record = (site: FindingTarget): undefined => {
    lines[siteKey(site)] = findLine(site);
  };
  lintWithLines(engine, { context: { time: Date.now() } }, record);
  const { users, tokens, entries } = engine.toConfig();
  for (const { id, expires } of [...users, ...tokens]) if (expires) record({ subject: id });
  for (const entry of entries) if (entry.expires) record(entry);
  return { ...payload, lines };
}
