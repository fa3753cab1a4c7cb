import type { Command } from 'commander';
import { invalidFile } from '../../../base/errors.js';
import { isRecord } from '../../../base/shape.js';
import type { AnyChange } from '../../../system-api/batch.js';
import { commitChanges } from '../commit.js';
import { parseInput } from '../input.js';
import type { Invocation } from '../invocation.js';
import { describeCounts } from '../output/counts.js';

/** `apply`. */
export function addApply(program: Command, { streams }: Invocation): void {
  program
    .command('apply <file>')
    .description("commit a YAML or JSON list of changes, the system's own or the engine's: all of them, or none")
    .action(async (file: string, _options, command: Command) => {
      const changes = await parseInput(file, streams, parseChanges);
      const revision = await commitChanges(command, streams, changes);
      streams.stdout.write(
        `Applied ${describeCounts({ changes: changes.length })}. The store is at revision ${revision}.\n`,
      );
    });
}

/** One change, a list, a list under `changes`, or several YAML documents of those forms. */
async function parseChanges(bytes: Uint8Array): Promise<AnyChange[]> {
  const { parseYaml } = await import('../../../base/yaml.js');
  const changes = parseYaml(bytes).flatMap((data) =>
    isRecord(data) && Object.keys(data).join() === 'changes' ? data.changes : data,
  );
  // A failed copy or pipe leaves an empty file, and success would suggest that a revoke was made.
  if (changes.length === 0) throw invalidFile('the file has no changes');
  return changes as AnyChange[];
}
