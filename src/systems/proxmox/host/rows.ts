// The fields of a row in one of Proxmox's lists, whether it comes from the API, from JSON or from a table.

import { PermtreeError } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { Guest, GuestOptions } from '../../../system-api/handlers.js';
import { factsOf } from '../handlers/facts.js';

export type Row = Readonly<Record<string, unknown>>;

export function asRows(value: unknown): Row[] {
  if (Array.isArray(value) && value.every(isRecord)) return value;
  throw new PermtreeError('invalid-file', 'expected a list of objects');
}

export function asRow(value: unknown): Row {
  if (isRecord(value)) return value;
  throw new PermtreeError('invalid-file', 'expected an object');
}

/** Perl writes text that looks like a number as one. Undefined if it is empty. */
export function readText(row: Row, field: string): string | undefined {
  const value = row[field] ?? '';
  if (typeof value !== 'string' && typeof value !== 'number') throw unexpected(field, 'text', value);
  return String(value) || undefined;
}

export function readName(row: Row, field: string): string {
  const name = readText(row, field);
  if (name === undefined) throw new PermtreeError('invalid-file', `a row has no ${field}`);
  return name;
}

export function readNames(row: Row, field: string): string[] {
  const value = row[field];
  if (Array.isArray(value)) return value.map((item) => readName({ [field]: item }, field));
  return (
    readText(row, field)
      ?.split(/[,;\s]+/)
      .filter(Boolean) ?? []
  );
}

/** Each flag that Proxmox may leave out is on by default. */
export function readFlag(row: Row, field: string): boolean {
  const value = row[field] === undefined ? 1 : row[field];
  if (value === 1 || value === '1' || value === true) return true;
  if (value === 0 || value === '0' || value === false) return false;
  throw unexpected(field, '0 or 1', value);
}

export function readExpiry(row: Row): number {
  const text = readText(row, 'expire') ?? '0';
  if (!/^\d{1,15}$/.test(text)) throw unexpected('expire', 'Unix seconds', text);
  return Number(text);
}

/** A table has such a list as JSON in its cell. */
export function readRows(row: Row, field: string): Row[] | undefined {
  const value = row[field] ?? undefined;
  return value === undefined ? undefined : asRows(typeof value === 'string' ? parseJson(value) : value);
}

/** What the rules read of a guest's `config`. */
export function readGuestOptions(config: Row, type: Guest['type']): GuestOptions {
  // A container's `lxc` is the only option that is no text.
  const options = Object.keys(config).filter((option) => option !== 'lxc');
  return factsOf(
    type,
    options.map((option) => [
      option,
      String(typeof config[option] === 'boolean' ? Number(config[option]) : (readText(config, option) ?? '')),
    ]),
  );
}

export function readZones(vnets: readonly Row[]): Record<string, string> {
  return Object.fromEntries(vnets.map((row) => [readName(row, 'vnet'), readName(row, 'zone')]));
}

function unexpected(field: string, expected: string, value: unknown): PermtreeError {
  return new PermtreeError('invalid-file', `expected ${expected} for ${quote(field)}, not ${quote(value)}`);
}
