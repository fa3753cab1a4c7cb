// Tells from an output's fields which command printed it. A file's name matters only for `[]` and for a guest's config.

import { invalidFile, within } from '../../../../base/errors.js';
import { isRecord } from '../../../../base/shape.js';
import type { Guest, GuestOptions } from '../../../../system-api/handlers.js';
import type { ExportText } from '../../../../system-api/importer.js';
import { asRows, type Row, readGuestOptions, readName } from '../rows.js';
import { parseOutputs } from './outputs.js';

/** Each kind of list, the field that identifies it, and the word that identifies a file with only `[]` by its name. */
const LISTS = [
  ['acl', 'ugid', 'acl'],
  ['users', 'userid', 'user'],
  ['groups', 'groupid', 'group'],
  ['roles', 'roleid', 'role'],
  ['pools', 'poolid', 'pool'],
  ['vnets', 'vnet', 'vnet'],
] as const;

const DATACENTER_FIELDS = ['allowed-tags', 'registered-tags', 'user-tag-access', 'mac_prefix', 'keyboard'];

type Kind = (typeof LISTS)[number][0] | 'version' | 'options' | 'resources';

/** The outputs of a host's commands, by their kind. */
export interface Listings {
  /** An object is a list of one. */
  readonly lists: Partial<Record<Kind, Row[]>>;
  readonly guests: Record<string, Guest>;
}

/** Parses `files`, and sorts their outputs by kind. */
export function classifyListings(files: readonly ExportText[], warn: (warning: string) => void): Listings {
  const listings: Listings = { lists: {}, guests: {} };
  for (const { name, text } of files) {
    within(name, () => {
      const outputs = parseOutputs(text);
      if (outputs.length === 0) warn(`${name}: it is empty, as a failed command leaves it too, so it tells nothing`);
      const baseName = name.split(/[/\\]/).at(-1) ?? '';
      for (const output of outputs) {
        // The name of a file with several outputs identifies none of them.
        const skipped = addOutput(listings, output, outputs.length === 1 ? baseName : '');
        if (skipped !== undefined) warn(`${name}: ${skipped}`);
      }
    });
  }
  return listings;
}

/** Adds `output` to the listings, or returns why it is skipped. */
function addOutput({ lists, guests }: Listings, output: unknown, name: string): string | undefined {
  const rows = asRows(isRecord(output) ? [output] : output);
  const has = (field: string): boolean => rows.some((row) => Object.hasOwn(row, field));
  if (has('data')) {
    throw invalidFile(
      "the API cuts its replies to what the caller may see; give the host's URL, or what `pvesh get` prints",
    );
  }
  const named = LISTS.filter(([, , word]) => name.toLowerCase().includes(word));
  if (rows.length === 0 && named.length !== 1) return 'an empty list is passed over; name its file as in pools.json';
  const [list] = rows.length === 0 ? (named[0] ?? []) : (LISTS.find(([, field]) => has(field)) ?? []);
  if (!list && has('tokenid'))
    return 'these tokens are passed over, as nothing says whose they are; `pveum user list --full` does';
  if (!list && isRecord(output) && has('digest')) return void addGuest(guests, guestInConfig(output), name);
  if (!list && has('key') && has('value')) return void addGuest(guests, guestInPending(rows), name);
  const kind = list ?? otherKind(isRecord(output), has);
  if (lists[kind] && kind !== 'pools')
    throw invalidFile(`it is a second listing of the ${kind}, and only one can count`);
  lists[kind] = [...(lists[kind] ?? []), ...rows];
  return undefined;
}

function otherKind(isObject: boolean, has: (field: string) => boolean): Kind {
  if (isObject && has('release')) return 'version';
  if (isObject && DATACENTER_FIELDS.some(has)) return 'options';
  if (!isObject && has('id') && has('type') && has('node')) return 'resources';
  if (isObject && (has('members') || has('enable'))) {
    throw invalidFile(
      'it does not say which pool, group or user it is about; list them all, or use `pveum pool list --poolid NAME`',
    );
  }
  throw invalidFile("it is no listing that permtree reads; another system's export needs --model");
}

function addGuest(guests: Record<string, Guest>, guest: Guest, name: string): void {
  const [id, other] = name.match(/(?<!\d)[1-9]\d{2,8}(?!\d)/g) ?? [];
  if (id === undefined || other !== undefined) {
    throw invalidFile("a guest's config does not say whose it is, so give it a file of its own, named as in 100.json");
  }
  if (guests[id]) throw invalidFile(`it is a second config of guest ${id}`);
  guests[id] = guest;
}

function guestInConfig(config: Row): Guest {
  const type = Object.hasOwn(config, 'rootfs') ? 'lxc' : 'qemu';
  return { type, options: readGuestOptions(config, type), lacksPending: true };
}

/** Each row is an option, with its current `value`, its `pending` one, or both. */
function guestInPending(rows: readonly Row[]): Guest {
  const type = rows.some(({ key }) => key === 'rootfs') ? 'lxc' : 'qemu';
  const column = (field: string): GuestOptions => {
    const filled = rows.filter((row) => row[field] !== undefined);
    return readGuestOptions(Object.fromEntries(filled.map((row) => [readName(row, 'key'), row[field]])), type);
  };
  const pending = column('pending');
  return { type, options: column('value'), ...(Object.keys(pending).length > 0 && { pending }) };
}
