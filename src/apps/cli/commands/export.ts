import { type Command, Option } from 'commander';
import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { type Engine, viewOf } from '../../../core/index.js';
import { systemOf } from '../../../system-api/registry.js';
import { toSavedWorld } from '../../../system-api/saved-world.js';
import { type Invocation, type Streams, warn } from '../invocation.js';
import { openSource } from '../source.js';

const FORMATS = ['user.cfg', 'json', 'yaml'] as const;

/** `export`. */
export function addExport(program: Command, { streams }: Invocation): void {
  program
    .command('export')
    .description('print the whole config, without passwords or secrets')
    .addOption(new Option('--format <format>', 'user.cfg, or a permtree document').choices(FORMATS).default('user.cfg'))
    .action(async ({ format }: { format: (typeof FORMATS)[number] }, command: Command) => {
      const { engine } = await openSource(command, streams, { needsWhole: true });
      if (format === 'user.cfg') {
        streams.stdout.write(asUserCfg(engine, streams));
      } else {
        const { formatDocument } = await import('../../../document/format.js');
        const config = engine.toConfig();
        streams.stdout.write(formatDocument(engine.model, config, format, toSavedWorld(viewOf(engine), config)));
      }
    });
}

function asUserCfg(engine: Engine, streams: Streams): string {
  try {
    const { model } = engine;
    const { file } = systemOf(model);
    if (!file) throw new PermtreeError('invalid-config', `user.cfg cannot hold the model ${quote(model.name)}`);
    const config = engine.toConfig();
    const text = file.format(config);
    const idle = model.superusers.filter((user) => config.entries.some(({ subject }) => subject === user));
    warn(
      streams,
      idle.map((user) => `the entries of ${user} have no effect, and are left out as Proxmox leaves them out`),
    );
    return text;
  } catch (error) {
    if (!(error instanceof PermtreeError)) throw error;
    throw new PermtreeError(error.code, `${error.message}; use --format json or --format yaml, which hold everything`);
  }
}
