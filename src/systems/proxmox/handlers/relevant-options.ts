// The parts of a guest's options that the rules read. The rest is dropped on reading, so that no secret is ever held.

import type { Guest, GuestOptions } from '../../../system-api/handlers.js';

/** Which properties of a value such as `a=1,b=2` are read. */
interface ValueFormat {
  /** The key of an item that is written without one. */
  readonly bare?: string;
  /** Without `keys`, the whole value is read. */
  readonly keys?: readonly string[];
}

const WHOLE: ValueFormat = {};
const NET: ValueFormat = { keys: ['bridge', 'tag', 'trunks'] };
const DRIVE: ValueFormat = { bare: 'file', keys: ['file', 'volume', 'media', 'import-from'] };
const MOUNT: ValueFormat = { bare: 'volume', keys: ['volume'] };

const FORMATS: Readonly<Record<Guest['type'], ReadonlyMap<string, ValueFormat>>> = {
  qemu: new Map([
    ...['ideN', 'sataN', 'scsiN', 'virtioN', 'efidiskN', 'tpmstateN', 'unusedN', 'cdrom'].map(
      (family): [string, ValueFormat] => [family, DRIVE],
    ),
    ['netN', NET],
    ['usbN', { bare: 'host', keys: ['host', 'mapping'] }],
    ['hostpciN', { bare: 'host', keys: ['host', 'mapping', 'romfile'] }],
    ['rngN', { bare: 'source', keys: ['source'] }],
    ['virtiofsN', { bare: 'dirid', keys: ['dirid'] }],
    ['cpu', { bare: 'cputype', keys: ['cputype'] }],
    ['serialN', WHOLE],
    ['tags', WHOLE],
    ['vmstatestorage', WHOLE],
  ]),
  lxc: new Map([
    ['rootfs', MOUNT],
    ['mpN', MOUNT],
    ['unusedN', MOUNT],
    ['netN', NET],
    // Only whether it is set matters, and its value may be secret.
    ['env', { keys: [] }],
    ['features', WHOLE],
    ['tags', WHOLE],
    ['unprivileged', WHOLE],
  ]),
};

/** `netN` for `net0`, and so on. The digit of `smbios1` is part of its name. */
export function optionFamily(option: string): string {
  return option === 'smbios1' ? option : option.replace(/(?<=\D)\d+$/, 'N');
}

/** Undefined for an option that the rules do not read. */
export function valueFormat(type: Guest['type'], option: string): ValueFormat | undefined {
  return FORMATS[type].get(optionFamily(option));
}

/** The part of an option's value that the rules read. Undefined if they do not read that option. */
export function relevantValue(type: Guest['type'], option: string, value: string): string | undefined {
  const format = valueFormat(type, option);
  if (!format?.keys) return format && value;
  const { bare, keys } = format;
  const isRead = (item: string): boolean =>
    item.includes('=') ? keys.includes(item.slice(0, item.indexOf('=')).trim()) : bare !== undefined;
  return value.split(',').filter(isRead).join(',');
}

/** The parts of a guest's options that the rules read. */
export function relevantOptions(type: Guest['type'], options: Iterable<readonly [string, string]>): GuestOptions {
  const facts: Record<string, string> = {};
  for (const [option, value] of options) {
    const fact = relevantValue(type, option, value);
    if (fact !== undefined) facts[option] = fact;
  }
  return facts;
}
