// Lists and single records, as `pveum` prints them.

import type { Command } from 'commander';
import { byBytes } from '../../../base/order.js';
import { printable } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { Wording } from '../../../core/index.js';
import type { Streams } from '../invocation.js';
import { print, tableStyle } from './format.js';
import { formatTable } from './table.js';

const NUMERIC = ['expire', 'tfa-locked-until', 'revision'];

/** A list becomes a table with these columns, and one record a table of keys and values. A `name?` is left out if empty. */
export async function printRecords(
  command: Command,
  streams: Streams,
  result: unknown,
  wanted: readonly string[],
  wording: Wording,
): Promise<void> {
  const data = withSortedKeys(result) as Record<string, unknown> | Record<string, unknown>[];
  const isFilled = (name: string): boolean => Array.isArray(data) && data.some((record) => name in record);
  const columns = wanted.flatMap((name) => (name.endsWith('?') ? [name.slice(0, -1)].filter(isFilled) : name));
  const style = { ...tableStyle(command), numeric: NUMERIC };
  const text = (): Promise<string> =>
    Array.isArray(data)
      ? formatTable(
          columns,
          data.map((record) => columns.map((column) => formatCell(displayValue(record, column, wording)))),
          style,
        )
      : formatTable(
          ['key', 'value'],
          Object.entries(data).map((pair) => pair.map(formatCell)),
          style,
        );
  await print(command, streams, { text, data: () => data });
}

/** A table has the names that people know. JSON and YAML keep the engine's, which do not change. */
function displayValue(
  record: Record<string, unknown>,
  column: string,
  { subject, path, role, isShown }: Wording,
): unknown {
  const value = record[column];
  if (typeof value !== 'string' || value === '') return value;
  const group = (id: string): string => subject(`@${id}`).slice(1);
  const spellings: Record<string, (text: string) => string> = {
    path,
    userid: subject,
    groupid: group,
    roleid: role,
    ugid: record.type === 'group' ? group : subject,
    users: (list) => list.split(',').map(subject).join(','),
    groups: (list) => list.split(',').map(group).join(','),
    privs: (list) => list.split(',').filter(isShown).join(','),
  };
  return spellings[column]?.(value) ?? value;
}

/** A line break in a comment stays one. Any other control character is spelled out. */
export function formatCell(value: unknown): string {
  if (value === undefined) return '';
  return (typeof value === 'object' ? JSON.stringify(value) : `${value}`).split('\n').map(printable).join('\n');
}

function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isRecord(value)) return value;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(
    fields.sort(([a], [b]) => byBytes(a, b)).map(([key, field]) => [key, withSortedKeys(field)]),
  );
}
