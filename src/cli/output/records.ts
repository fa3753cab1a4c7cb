// Lists and single records, as `pveum` prints them.

import type { Command } from 'commander';
import { byBytes } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { isRecord } from '../../base/shape.js';
import { shownPath } from '../../engine/shown-path.js';
import type { Streams } from '../invocation.js';
import { print, styleOf } from './format.js';
import { formatTable } from './table.js';

const NUMERIC = ['expire', 'tfa-locked-until', 'revision'];

/** A list becomes a table with these columns, and one record a table of keys and values. A `name?` is left out if empty. */
export function printRecords(
  command: Command,
  streams: Streams,
  result: unknown,
  wanted: readonly string[],
): Promise<void> {
  const data = withSortedKeys(result) as Record<string, unknown> | Record<string, unknown>[];
  const isFilled = (name: string): boolean => Array.isArray(data) && data.some((record) => name in record);
  const columns = wanted.flatMap((name) => (name.endsWith('?') ? [name.slice(0, -1)].filter(isFilled) : name));
  const style = { ...styleOf(command), numeric: NUMERIC };
  const text = (): string =>
    Array.isArray(data)
      ? formatTable(
          columns,
          data.map((record) =>
            columns.map((column) => cellOf(column === 'path' ? shownPath(`${record.path}`) : record[column])),
          ),
          style,
        )
      : formatTable(
          ['key', 'value'],
          Object.entries(data).map((pair) => pair.map(cellOf)),
          style,
        );
  return print(command, streams, { text, data: () => data });
}

/** A line break in a comment stays one. Any other control character is spelled out. */
export function cellOf(value: unknown): string {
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
