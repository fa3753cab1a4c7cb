// Finds the four tables in the files of an export.

import { PermtreeError, within } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { ExportText } from '../../../system-api/importer.js';
import { USER_TYPES } from '../world.js';
import { TABLES, type TableName } from './tables.js';

/** The tables by name. Each file is one JSON object of tables, or the bare list of one table's rows. */
export function collectTables(files: readonly ExportText[]): Record<string, unknown> {
  const tables = new Map<string, unknown>();
  for (const { name, text } of files) {
    within(name, () => {
      for (const [table, rows] of readFile(name, parseJson(text))) {
        // Keys repeat from cloud to cloud, so joining two exports would give people each other's permissions.
        if (tables.has(table)) throw invalid(`the table ${quote(table)} is given twice; import one cloud at a time`);
        tables.set(table, rows);
      }
    });
  }
  return Object.fromEntries(tables);
}

function readFile(fileName: string, data: unknown): [string, unknown][] {
  if (Array.isArray(data)) return [[inferTable(fileName, data), data]];
  if (isRecord(data) && TABLES.some((table) => table in data)) return Object.entries(data);
  throw invalid(`expected a list of rows, or an object with any of the tables ${TABLES.join(', ')}`);
}

function inferTable(fileName: string, [row]: unknown[]): TableName {
  const lastWord = /([a-z]+)(?:\.json)?$/.exec(fileName.toLowerCase())?.[1];
  const byName = TABLES.find((table) => table === lastWord);
  const byFields = isRecord(row) ? tableWithFields(row) : undefined;
  if (byName && byFields && byName !== byFields)
    throw invalid(`it is named for ${byName}, but its rows are ${byFields}`);
  const table = byName ?? byFields;
  if (table) return table;
  throw invalid(`cannot tell which table this is; name it one of ${TABLES.map((each) => `${each}.json`).join(', ')}`);
}

function tableWithFields(row: Record<string, unknown>): TableName | undefined {
  if ('table' in row && 'identity' in row) return 'permissions';
  if ('parent_group' in row) return 'members';
  if ('system_group' in row) return 'groups';
  return USER_TYPES.some((type) => type === row.type) ? 'users' : undefined;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
