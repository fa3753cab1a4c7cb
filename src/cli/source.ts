// Where a command's engine comes from.

import { type Command, Option } from 'commander';
import { PermtreeError } from '../base/errors.js';
import { Engine } from '../engine.js';
import { proxmox, proxmox8 } from '../models/proxmox/model.js';
import { parseUserCfg } from '../models/proxmox/user-cfg/parse.js';
import { inputName, parseInput } from './input.js';
import type { Streams } from './invocation.js';

interface SourceOptions {
  readonly config?: string;
  readonly pve: '8' | '9';
}

export function addSourceOptions(program: Command): void {
  program
    .option('--config <file>', "a user.cfg to read, or '-' for standard input; it is never written")
    .addOption(
      new Option('--pve <release>', 'the Proxmox VE release whose catalog applies').choices(['8', '9']).default('9'),
    );
}

/** The engine that the command's options name. Warnings about its file go to standard error. */
export async function openEngine(command: Command, streams: Streams): Promise<Engine> {
  const { config: file, pve } = command.optsWithGlobals<SourceOptions>();
  if (file === undefined) {
    throw new PermtreeError('invalid-argument', 'name a user.cfg with --config FILE, such as /etc/pve/user.cfg');
  }
  const model = pve === '8' ? proxmox8 : proxmox;
  return parseInput(file, streams, (bytes) => {
    const { config, warnings } = parseUserCfg(bytes, { model });
    const lines = warnings.map(({ line, message }) => `warning: ${inputName(file)}:${line}: ${message}\n`);
    if (lines.length > 0) streams.stderr.write(lines.join(''));
    return new Engine<string>(model, config);
  });
}
