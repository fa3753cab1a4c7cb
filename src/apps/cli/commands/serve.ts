import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Invocation } from '../invocation.js';
import { listItems, port, wholeNumber } from '../options.js';

/** `serve`. */
export function addServe(program: Command, { streams }: Invocation): void {
  const levels = ['debug', 'info', 'warn', 'error', 'silent'];
  program
    .command('serve')
    .description("serve Proxmox's access API and the AuthZEN decision API from the store")
    .option('--host <address>', 'where to listen', notEmpty, '127.0.0.1')
    .option('--port <number>', 'the port; 0 takes a free one', port, 8006)
    .option('--tls-cert <file>', 'a certificate in PEM, to serve HTTPS')
    .option('--tls-key <file>', 'its private key')
    .option('--trust-proxy <list>', 'the addresses and ranges of proxies whose X-Forwarded-For is believed', listItems)
    .option('--public-url <url>', 'the URL that clients use, for the AuthZEN metadata')
    .option('--audit-privilege <privilege>', 'what it takes to ask for decisions about others (default: by the model)')
    .option('--audit-path <path>', 'where that privilege is needed (default: /)')
    .option('--max-staleness <ms>', 'answer 503 after this long without the store (default: 5000)', wholeNumber)
    .option('--request-timeout <ms>', 'the time in which a request must arrive (default: 30000)', wholeNumber)
    .addOption(new Option('--log-level <level>', 'debug also logs reads and decisions').choices(levels).default('info'))
    .action(async (_options, command: Command) =>
      (await import('../run-server.js')).serve(command.optsWithGlobals(), streams),
    );
}

/** Node takes an empty host, as from an unset variable, for every address. */
function notEmpty(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('Write an address, such as 0.0.0.0 for all.');
  return text;
}
