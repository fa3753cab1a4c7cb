import type { Command } from 'commander';
import type { Commit } from '../../../store/format.js';
import type { WorldChange } from '../../../system-api/world-change.js';
import type { Invocation } from '../invocation.js';
import { wholeNumber } from '../options.js';
import { describeCounts } from '../output/counts.js';
import { addTableOptions, print, tableStyle } from '../output/format.js';
import { formatCell } from '../output/records.js';
import { formatTable } from '../output/table.js';
import { readStore, requireStoreOnly, type StoreFlags } from '../store.js';

/** `log`. */
export function addLog(program: Command, { streams }: Invocation): void {
  addTableOptions(program.command('log'))
    .description('show who changed what and when, oldest first')
    .option('--after <revision>', 'only the commits after this one', wholeNumber)
    .option('--limit <count>', 'only the latest ones', wholeNumber)
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<StoreFlags & { after?: number; limit?: number }>();
      const { after = 0, limit = Number.POSITIVE_INFINITY } = options;
      requireStoreOnly(options);
      const commits = await readStore(options, streams, (store) => {
        const from = Math.max(after, store.revision - limit);
        return store.log({ after: from, limit: Math.max(0, store.revision - from) });
      });
      const style = { ...tableStyle(command), numeric: ['revision'] };
      await print(command, streams, {
        text: () => formatTable(['revision', 'time', 'actor', 'changes'], commits.map(formatCommit), style),
        data: () => commits,
      });
    });
}

function formatCommit({ revision, time, actor, changes, steps, credentials = [], replaced }: Commit): string[] {
  const made: readonly WorldChange[] =
    steps?.flatMap((step) => ('world' in step ? step.world : step.config)) ?? changes;
  const lines = [
    ...(replaced ? [`import model=${replaced.model}: ${describeCounts(replaced.counts)}`] : []),
    ...made.map(({ op, ...fields }) => [op, ...Object.entries(fields).map(formatField)].join(' ')),
    ...credentials.map((subject) => `credential of ${subject}`),
  ];
  return [revision, time.replace(/\.\d+Z$/, 'Z'), actor.replaceAll('\n', ' '), lines.join('\n')].map(formatCell);
}

function formatField([name, value]: [string, unknown]): string {
  return `${name}=${typeof value === 'string' && /^[\w./@!*-]+$/.test(value) ? value : JSON.stringify(value)}`;
}
