// The facts that policies ask about, as options.

import { type Command, InvalidArgumentError } from 'commander';
import { parseTime } from '../../base/time.js';
import { type Context, parseAddress } from '../../core/index.js';

/** Adds `--time`, `--ip` and `--mfa`. */
export function addContextOptions(command: Command): Command {
  return command
    .option(
      '--time <time>',
      'for policies: when the request is made, as 2030-01-31T09:00Z (default: now)',
      parseTimeOption,
    )
    .option('--ip <address>', 'for policies: where it comes from', parseAddressOption)
    .option('--mfa', 'for policies: the caller used a second factor')
    .option('--no-mfa', 'for policies: the caller used none');
}

/** The context that those options give. */
export function readContext(command: Command): Context {
  const { time = Date.now(), ip, mfa } = command.opts<Context>();
  return { time, ip, mfa };
}

function parseTimeOption(text: string): number {
  const time = parseTime(text);
  if (time !== undefined) return time;
  throw new InvalidArgumentError('Write a time with its offset, such as 2030-01-31T09:00Z or 2030-01-31T10:00+01:00.');
}

function parseAddressOption(text: string): string {
  if (parseAddress(text) === undefined) throw new InvalidArgumentError('Write an IPv4 or IPv6 address.');
  return text;
}
