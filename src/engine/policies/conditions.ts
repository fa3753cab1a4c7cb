import ipaddr from 'ipaddr.js';
import { PermtreeError, within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Field, flag, listOf, optional, record, shapeCheck, text } from '../../base/shape.js';
import type { Conditions, Context } from './policy.js';

export interface Condition {
  readonly fact: keyof Context;
  /** Undefined if the context lacks the fact. */
  readonly holds: (context: Context) => boolean | undefined;
}

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
/** IPv4 addresses lie in this many leading bits of IPv6 as `::ffff:a.b.c.d`. */
const MAPPED_PREFIX = 96;

function upTo(most: number): Field {
  return {
    expected: '',
    accepts: (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most,
  };
}

function sized(item: Field, expected: string, accepts: (length: number) => boolean = (length) => length > 0): Field {
  const list = listOf(item, expected);
  return optional({ expected, accepts: (value) => list.accepts(value) && accepts((value as unknown[]).length) });
}

const RANGES = sized(text, 'a list of one or more address ranges');
const checkConditions = shapeCheck('invalid-policy', {
  time: optional(record),
  ip: optional(record),
  mfa: optional(flag),
});
const checkIp = shapeCheck('invalid-policy', { cidr: RANGES, except: RANGES });
const checkTime = shapeCheck('invalid-policy', {
  weekday: sized(upTo(7), 'a list of days from 1 (Monday) to 7 (Sunday)'),
  hour: sized(upTo(24), 'two hours from 0 to 24, as [from, to]', (length) => length === 2),
  zone: optional(text),
});

export function parseConditions(conditions: Conditions): Condition[] {
  return within('conditions', () => {
    checkConditions(conditions);
    const { time, ip, mfa } = conditions;
    const parsed = [time && parseTime(time), ip && parseIp(ip), mfa === undefined ? undefined : parseMfa(mfa)];
    return parsed.filter((condition) => condition !== undefined);
  });
}

function parseMfa(wanted: boolean): Condition {
  return { fact: 'mfa', holds: ({ mfa }) => (typeof mfa === 'boolean' ? mfa === wanted : undefined) };
}

function parseTime(condition: NonNullable<Conditions['time']>): Condition {
  checkTime(condition);
  const { weekday, hour: [from, to] = [0, 24], zone = 'UTC' } = condition;
  if (!weekday && !condition.hour) throw invalid("'time' needs a 'weekday' or an 'hour'");
  if (from === to || from === 24) throw invalid(`the hours [${from}, ${to}] span no time; all day is [0, 24]`);
  const days = weekday?.map((day) => WEEKDAYS[day % 7]);
  const clock = clockIn(zone);
  return {
    fact: 'time',
    holds({ time }) {
      const moment = typeof time === 'number' ? new Date(time) : time;
      if (!(moment instanceof Date) || Number.isNaN(moment.getTime())) return undefined;
      const parts = Object.fromEntries(clock.formatToParts(moment).map(({ type, value }) => [type, value]));
      const hour = Number(parts.hour);
      return (
        (days?.includes(parts.weekday) ?? true) && (from < to ? hour >= from && hour < to : hour >= from || hour < to)
      );
    },
  };
}

function clockIn(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, weekday: 'short', hour: 'numeric', hourCycle: 'h23' });
  } catch {
    throw invalid(`unknown time zone ${quote(timeZone)}; use a name such as 'Europe/Vienna'`);
  }
}

function parseIp(condition: NonNullable<Conditions['ip']>): Condition {
  checkIp(condition);
  if (!condition.cidr && !condition.except) throw invalid("'ip' needs a 'cidr' or an 'except'");
  const inside = condition.cidr?.map(parseRange);
  const outside = condition.except?.map(parseRange) ?? [];
  return {
    fact: 'ip',
    holds({ ip }) {
      const written = parseAddress(ip);
      if (!written) return undefined;
      const address = unmapped(written);
      return (inside?.some((contains) => contains(address)) ?? true) && !outside.some((contains) => contains(address));
    },
  };
}

/** A bare address is a range of one. */
function parseRange(source: string): (address: Address) => boolean {
  const [, start, length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(source) ?? [];
  const written = parseAddress(start);
  const most = written?.kind() === 'ipv4' ? 32 : 128;
  const bits = Number(length ?? most);
  if (!written || bits > most)
    throw invalid(`${quote(source)} is no address range, such as '10.0.0.0/8' or 'fd00::/8'`);
  const base = bits >= MAPPED_PREFIX ? unmapped(written) : written;
  return (address) =>
    address.kind() === base.kind() && address.match(base, base === written ? bits : bits - MAPPED_PREFIX);
}

/** Of IPv4's spellings only the dotted decimal one is taken: programs disagree on `010.1` and `0x0a000001`. */
export function parseAddress(source: unknown): Address | undefined {
  if (typeof source !== 'string' || source.length > 64) return undefined;
  if (ipaddr.IPv4.isValidFourPartDecimal(source)) return ipaddr.IPv4.parse(source);
  return ipaddr.IPv6.isValid(source) ? ipaddr.IPv6.parse(source) : undefined;
}

function unmapped(address: Address): Address {
  return address instanceof ipaddr.IPv6 && address.isIPv4MappedAddress() ? address.toIPv4Address() : address;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-policy', message);
}
