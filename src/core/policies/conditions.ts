import { PermtreeError, within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Field, flag, listOf, optional, record, shapeCheck, text } from '../../base/shape.js';
import { isInRanges, parseAddress, parseRange, type Range } from './addresses.js';
import type { Conditions, Context } from './policy.js';

/** A test of one fact of a request. */
export interface Condition {
  readonly fact: keyof Context;
  /** Undefined if the context lacks the fact. */
  readonly holds: (context: Context) => boolean | undefined;
}

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
/** Of a `Date`, in milliseconds to either side of 1970. */
const LATEST = 8.64e15;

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

/** Parses a policy's `conditions`. Throws if they are malformed, or could never hold. */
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
  const holdsAt = (moment: number): boolean => {
    const parts = Object.fromEntries(clock.formatToParts(moment).map(({ type, value }) => [type, value]));
    const hour = Number(parts.hour);
    return (
      (days?.includes(parts.weekday) ?? true) && (from < to ? hour >= from && hour < to : hour >= from || hour < to)
    );
  };
  // Asking a zone takes as long as ten checks. Its offsets are whole seconds, so the answer holds for one at least.
  const latest = { second: Number.NaN, holds: false };
  return {
    fact: 'time',
    holds({ time }) {
      const moment = typeof time === 'number' ? Math.trunc(time) : time instanceof Date ? time.getTime() : Number.NaN;
      if (!(Math.abs(moment) <= LATEST)) return undefined;
      const second = Math.floor(moment / 1000);
      if (second !== latest.second) Object.assign(latest, { second, holds: holdsAt(moment) });
      return latest.holds;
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
  const inside = condition.cidr?.map(requireRange);
  const outside = condition.except?.map(requireRange) ?? [];
  return {
    fact: 'ip',
    holds({ ip }) {
      const address = parseAddress(ip);
      if (address === undefined) return undefined;
      return (!inside || isInRanges(address, inside)) && !isInRanges(address, outside);
    },
  };
}

function requireRange(source: string): Range {
  const range = parseRange(source);
  if (range) return range;
  throw invalid(`${quote(source)} is no address range, such as '10.0.0.0/8' or 'fd00::/8'`);
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-policy', message);
}
