// Parses the values of parameters and options. Each name that goes into a path is validated here first.

import { parseBoolean } from '../../../base/boolean.js';
import { quote } from '../../../base/quote.js';
import { SEGMENT } from '../../../core/index.js';

/** A value that Proxmox would refuse. The handlers catch it, and report it as a ruling's `malformed`. */
export class MalformedValue extends Error {}

const MAX_VLAN = 4094;
const MAX_NAME_LENGTH = 128;

/** Parses a boolean in any of Proxmox's spellings. An empty text is false. */
export function parseFlag(text: string): boolean {
  return parseBoolean(text || '0') ?? throwMalformed('0 or 1', text);
}

/** `0` or `1` for any spelling of a boolean. Other values stay as they are. */
export function normalFlag(text: string): string {
  const flag = parseBoolean(text || '0');
  return flag === undefined ? text : `${Number(flag)}`;
}

/** Splits at commas, semicolons and white space. */
export function splitList(text = ''): string[] {
  return text.split(/[,;\s\0]+/).filter((item) => item !== '');
}

/** Returns `text` if it is safe as one segment of a path. */
export function parseName(text: string): string {
  return SEGMENT.test(text) && text !== '-' && text.length <= MAX_NAME_LENGTH ? text : throwMalformed('a name', text);
}

/** Returns `text` if it is a guest's id. */
export function parseGuestId(text: string): string {
  return /^[1-9]\d{0,8}$/.test(text) ? text : throwMalformed("a guest's id", text);
}

/** `5;8-9` is 5, 8 and 9. */
export function parseVlans(text = ''): number[] {
  const vlans = new Set<number>();
  for (const range of new Set(splitList(text))) {
    const [, first, last = first] = /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(range) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (!(from >= 1 && from <= to && to <= MAX_VLAN)) throwMalformed(`VLANs from 1 to ${MAX_VLAN}`, range);
    for (let vlan = from; vlan <= to; vlan++) vlans.add(vlan);
  }
  return [...vlans];
}

/** Parses `a=1,b=2`. An item without a key gets the key `bare`. */
export function parseProperties(value: string, bare?: string): ReadonlyMap<string, string> {
  const properties = new Map<string, string>();
  for (const item of value.split(',').filter((each) => each.trim() !== '')) {
    const at = item.indexOf('=');
    const written = at < 0 ? bare : item.slice(0, at).trim();
    const key = written === 'volume' && bare === 'file' ? bare : written;
    if (key === undefined) throwMalformed('KEY=VALUE', item);
    if (properties.has(key)) throw new MalformedValue(`it gives ${quote(key)} twice`);
    properties.set(key, item.slice(at + 1).trim());
  }
  return properties;
}

/** Throws a `MalformedValue` that says what was expected. */
export function throwMalformed(expected: string, text: string): never {
  throw new MalformedValue(`expected ${expected}, not ${quote(text)}`);
}
