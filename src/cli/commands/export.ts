import { type Command, Option } from 'commander';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Engine } from '../../engine.js';
import { isProxmox } from '../../models/proxmox/model.js';
import { ROOT } from '../../models/proxmox/rules.js';
import { formatUserCfg } from '../../models/proxmox/user-cfg/format.js';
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
      const { engine } = await openSource(command, streams);
      if (format === 'user.cfg') {
        streams.stdout.write(asUserCfg(engine, streams));
      } else {
        const { formatDocument } = await import('../../document/format.js');
        streams.stdout.write(formatDocument(engine.model, engine.toConfig(), format));
      }
    });
}

function asUserCfg(engine: Engine, streams: Streams): string {
  try {
    const { model } = engine;
    if (!isProxmox(model))
      throw new PermtreeError('invalid-config', `user.cfg cannot hold the model ${quote(model.name)}`);
    const config = engine.toConfig();
    const text = formatUserCfg(config);
    if (config.entries.some(({ subject }) => subject === ROOT)) {
      warn(streams, [`the entries of ${ROOT} have no effect, and are left out as Proxmox leaves them out`]);
    }
    return text;
  } catch (error) {
    if (!(error instanceof PermtreeError)) throw error;
    throw new PermtreeError(error.code, `${error.message}; use --format json or --format yaml, which hold everything`);
  }
}
