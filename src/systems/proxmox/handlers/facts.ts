// The parts of a guest's options that the rules read. All else is dropped on the way in, so no secret is ever held.

import type { Guest, GuestOptions } from '../../../system-api/handlers.js';

/** The properties that are read of a value, `a=1,b=2`. */
interface Format {
  /** The key of an item that has none. */
  readonly bare?: string;
  /** Without these, the value is read whole. */
  readonly keys?: readonly string[];
}

const WHOLE: Format = {};
const NET: Format = { keys: ['bridge', 'tag', 'trunks'] };
const DRIVE: Format = { bare: 'file', keys: ['file', 'volume', 'media', 'import-from'] };
const MOUNT: Format = { bare: 'volume', keys: ['volume'] };

const FORMATS: Readonly<Record<Guest['type'], ReadonlyMap<string, Format>>> = {
  qemu: new Map([
    ...['ideN', 'sataN', 'scsiN', 'virtioN', 'efidiskN', 'tpmstateN', 'unusedN', 'cdrom'].map(
      (family): [string, Format] => [family, DRIVE],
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

/** `netN` for `net0`. The digits that end a few other names are part of them. */
export function optionFamily(option: string): string {
  return option === 'smbios1' ? option : option.replace(/(?<=\D)\d+$/, 'N');
}

export function formatOf(type: Guest['type'], option: string): Format | undefined {
  return FORMATS[type].get(optionFamily(option));
}

/** What the rules read of an option's value. Undefined if they read nothing of that option. */
export function relevantValue(type: Guest['type'], option: string, value: string): string | undefined {
  const format = formatOf(type, option);
  if (!format?.keys) return format && value;
  const { bare, keys } = format;
  const isRead = (item: string): boolean =>
    item.includes('=') ? keys.includes(item.slice(0, item.indexOf('=')).trim()) : bare !== undefined;
  return value.split(',').filter(isRead).join(',');
}

/** What the rules read of a guest's options. */
export function factsOf(type: Guest['type'], options: Iterable<readonly [string, string]>): GuestOptions {
  const facts: Record<string, string> = {};
  for (const [option, value] of options) {
    const fact = relevantValue(type, option, value);
    if (fact !== undefined) facts[option] = fact;
  }
  return facts;
}
