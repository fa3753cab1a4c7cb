// The fields of a row in one of Proxmox's lists, whether it comes from the API, from JSON or from a table.

import { invalidFile, type PermtreeError } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { Guest, GuestOptions } from '../../../system-api/handlers.js';
import { relevantOptions } from '../handlers/relevant-options.js';

/** One object of a list. */
export type Row = Readonly<Record<string, unknown>>;

/** Throws unless `value` is a list of objects. */
export function asRows(value: unknown): Row[] {
  if (Array.isArray(value) && value.every(isRecord)) return value;
  throw invalidFile('expected a list of objects');
}

/** Throws unless `value` is an object. */
export function asRow(value: unknown): Row {
  if (isRecord(value)) return value;
  throw invalidFile('expected an object');
}

/** Reads text, which Perl writes as a number if it looks like one. Undefined if it is empty. */
export function readText(row: Row, field: string): string | undefined {
  const value = row[field] ?? '';
  if (typeof value !== 'string' && typeof value !== 'number') throw unexpected(field, 'text', value);
  return String(value) || undefined;
}

/** Reads text that may not be empty. */
export function readName(row: Row, field: string): string {
  const name = readText(row, field);
  if (name === undefined) throw invalidFile(`a row has no ${field}`);
  return name;
}

/** Reads a list of names, which may be given as text with separators. */
export function readNames(row: Row, field: string): string[] {
  const value = row[field];
  if (Array.isArray(value)) return value.map((item) => readName({ [field]: item }, field));
  return (
    readText(row, field)
      ?.split(/[,;\s]+/)
      .filter(Boolean) ?? []
  );
}

/** Reads a flag. An absent one is on, which is the default of each flag that Proxmox may leave out. */
export function readFlag(row: Row, field: string): boolean {
  const value = row[field] === undefined ? 1 : row[field];
  if (value === 1 || value === '1' || value === true) return true;
  if (value === 0 || value === '0' || value === false) return false;
  throw unexpected(field, '0 or 1', value);
}

/** Reads an expiry in Unix seconds. 0 is never. */
export function readExpiry(row: Row): number {
  const text = readText(row, 'expire') ?? '0';
  if (!/^\d{1,15}$/.test(text)) throw unexpected('expire', 'Unix seconds', text);
  return Number(text);
}

/** Reads a nested list, which a table has as JSON in its cell. */
export function readRows(row: Row, field: string): Row[] | undefined {
  const value = row[field] ?? undefined;
  return value === undefined ? undefined : asRows(typeof value === 'string' ? parseJson(value) : value);
}

/** What the rules read of a guest's `config`. */
export function readGuestOptions(config: Row, type: Guest['type']): GuestOptions {
  // A container's `lxc` is the only option that is no text.
  const options = Object.keys(config).filter((option) => option !== 'lxc');
  return relevantOptions(
    type,
    options.map((option) => [
      option,
      String(typeof config[option] === 'boolean' ? Number(config[option]) : (readText(config, option) ?? '')),
    ]),
  );
}

/** The zone of each vnet. */
export function readZones(vnets: readonly Row[]): Record<string, string> {
  return Object.fromEntries(vnets.map((row) => [readName(row, 'vnet'), readName(row, 'zone')]));
}

function unexpected(field: string, expected: string, value: unknown): PermtreeError {
  return invalidFile(`expected ${expected} for ${quote(field)}, not ${quote(value)}`);
}
