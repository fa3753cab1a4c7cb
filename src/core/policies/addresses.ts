// IP addresses and their ranges.

import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** The addresses whose first `bits` are those of `base`. */
export interface Range {
  readonly base: Address;
  readonly bits: number;
}

/** IPv4 addresses lie in this many leading bits of IPv6. That is how a server on both names an IPv4 client. */
const MAPPED_BITS = 96;

/** Parsing an address takes as long as several checks, and a client sends many requests. An LRU would cost a check by itself. */
const parsed = new Map<string, Address>();
const MOST_PARSED = 10_000;

/**
 * Undefined unless `text` is an address. Of IPv4's spellings only the dotted decimal one is taken, since programs disagree
 * on `010.1` and `0x0a000001`. IPv4 that is written as IPv6 counts as IPv4.
 */
export function parseAddress(text: unknown): Address | undefined {
  if (typeof text !== 'string' || text.length > 64) return undefined;
  let address = parsed.get(text);
  if (address || !(ipaddr.IPv4.isValidFourPartDecimal(text) || ipaddr.IPv6.isValid(text))) return address;
  address = ipaddr.process(text);
  if (parsed.size === MOST_PARSED) parsed.clear();
  parsed.set(text, address);
  return address;
}

/** Undefined unless `text` is in CIDR notation, or is a bare address, which is a range of one. */
export function parseRange(text: string): Range | undefined {
  const [, start = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const [base, most] = [parseAddress(start), start.includes(':') ? 128 : 32];
  const bits = Number(length ?? most);
  if (base === undefined || bits > most) return undefined;
  if (most === 32 || base.kind() === 'ipv6') return { base, bits };
  return bits >= MAPPED_BITS ? { base, bits: bits - MAPPED_BITS } : { base: ipaddr.IPv6.parse(start), bits };
}

/** Whether one of `ranges` holds `address`. */
export function isInRanges(address: Address, ranges: readonly Range[]): boolean {
  for (const { base, bits } of ranges) if (base.kind() === address.kind() && address.match(base, bits)) return true;
  return false;
}
