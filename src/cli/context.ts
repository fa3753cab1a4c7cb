// The facts that policies ask about, as options.

import { type Command, InvalidArgumentError } from 'commander';
import { parseAddress } from '../engine/policies/conditions.js';
import type { Context } from '../engine/policies/policy.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)$/;

export function addContextOptions(command: Command): Command {
  return command
    .option('--time <time>', 'for policies: when the request is made, as 2030-01-31T09:00Z (default: now)', parseTime)
    .option('--ip <address>', 'for policies: where it comes from', checkAddress)
    .option('--mfa', 'for policies: the caller used a second factor')
    .option('--no-mfa', 'for policies: the caller used none');
}

export function contextOf(command: Command): Context {
  const { time = Date.now(), ip, mfa } = command.opts<Context>();
  return { time, ip, mfa };
}

/** Without an offset the answer would depend on this machine's zone. And `Date` takes 30 February for 2 March. */
function parseTime(text: string): number {
  const [, day] = ISO_TIME.exec(text) ?? [];
  const time = Date.parse(text);
  if (day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time;
  throw new InvalidArgumentError('Write a time with its offset, such as 2030-01-31T09:00Z or 2030-01-31T10:00+01:00.');
}

function checkAddress(text: string): string {
  if (!parseAddress(text)) throw new InvalidArgumentError('Write an IPv4 or IPv6 address.');
  return text;
}
