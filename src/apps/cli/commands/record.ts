import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { port } from '../options.js';

/** `record`. */
export function addRecord(program: Command, { streams }: Invocation): void {
  program
    .command('record')
    .description("pass a client's calls on to a Proxmox host, and write them down for least-privilege")
    .requiredOption('--upstream <url>', 'the host, as https://HOST:8006')
    .requiredOption('--output <file>', 'where to write the calls')
    .option('--port <number>', 'the port on 127.0.0.1; 0 takes a free one', port, 0)
    .option('--tls-cert <file>', 'a certificate in PEM, to serve HTTPS')
    .option('--tls-key <file>', 'its private key')
    .action(async (_options, command: Command) =>
      (await import('../run-recorder.js')).record(command.optsWithGlobals(), streams),
    );
}
