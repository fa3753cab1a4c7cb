import { Command } from 'commander';
import { printable } from '../../base/quote.js';
import { VERSION } from '../../base/version.js';
import type { Invocation } from './invocation.js';
import { addSourceOptions } from './source.js';

/** The program with its own options, and no commands yet. */
export function createProgram({ streams }: Invocation): Command {
  const program = new Command('permtree')
    .description(
      'Manage users, tokens and their rights, and ask what they may do, by the rules of Proxmox VE or another model.',
    )
    .version(VERSION)
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
      // Commander quotes what was typed as it is.
      outputError: (text, write) => write(text.split('\n').map(printable).join('\n')),
    })
    .addHelpText('after', '\nExit status: 0 for success or allowed, 1 for denied or findings, 2 for an error.');
  addSourceOptions(program);
  return program;
}
