// Addresses and their ranges. IPv4 is read by hand, since ipaddr.js takes as long over one as several checks.

import ipaddr from 'ipaddr.js';

/** IPv4 as its 32 bits, also where it is written as IPv6. */
type Address = number | ipaddr.IPv6;

export interface Range {
  readonly base: Address;
  readonly bits: number;
}

/** IPv4 addresses lie in this many leading bits of IPv6. That is how a server on both names an IPv4 client. */
const MAPPED_BITS = 96;
const MAPPED = '::ffff:';
const [DOT, ZERO] = [0x2e, 0x30];

const MOST_REMEMBERED = 1024;
const remembered = new Map<string, Address>();

/** Of IPv4's spellings only the dotted decimal one is taken: programs disagree on `010.1` and `0x0a000001`. */
export function readAddress(source: unknown): Address | undefined {
  if (typeof source !== 'string' || source.length > 64) return undefined;
  return readDotted(source, source[0] === ':' && source.startsWith(MAPPED) ? MAPPED.length : 0) ?? readLong(source);
}

/** A bare address is a range of one. */
export function rangeOf(source: string): Range | undefined {
  const [, start = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(source) ?? [];
  const [base, most] = [readAddress(start), start.includes(':') ? 128 : 32];
  const bits = Number(length ?? most);
  if (base === undefined || bits > most) return undefined;
  if (most === 32 || typeof base !== 'number') return { base, bits };
  return bits >= MAPPED_BITS ? { base, bits: bits - MAPPED_BITS } : { base: ipaddr.IPv6.parse(start), bits };
}

export function someContains(ranges: readonly Range[], address: Address): boolean {
  for (const { base, bits } of ranges) {
    if (typeof address !== 'number') {
      if (typeof base !== 'number' && address.match(base, bits)) return true;
    } else if (typeof base === 'number' && (bits === 0 || (address ^ base) >>> (32 - bits) === 0)) return true;
  }
  return false;
}

/** Four numbers up to 255, without leading zeros, from `start` to the end. */
function readDotted(text: string, start: number): number | undefined {
  let address = 0;
  let parts = 0;
  let part = -1;
  for (let at = start; at <= text.length; at++) {
    const digit = (at < text.length ? text.charCodeAt(at) : DOT) - ZERO;
    if (digit === DOT - ZERO && part >= 0) {
      address = (address << 8) | part;
      parts++;
      part = -1;
    } else if (digit < 0 || digit > 9 || part === 0) return undefined;
    else part = Math.max(part, 0) * 10 + digit;
    if (part > 255) return undefined;
  }
  return parts === 4 ? address : undefined;
}

function readLong(text: string): Address | undefined {
  let address = remembered.get(text);
  if (address !== undefined || !ipaddr.IPv6.isValid(text)) return address;
  const long = ipaddr.IPv6.parse(text);
  address = long.isIPv4MappedAddress() ? long.toIPv4Address().octets.reduce((all, octet) => (all << 8) | octet) : long;
  if (remembered.size === MOST_REMEMBERED) remembered.clear();
  remembered.set(text, address);
  return address;
}
