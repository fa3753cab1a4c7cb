// Finds the four tables in the files of an export.

import { decodeFile, isInCodePage } from '../../../base/decode.js';
import { PermtreeError, within } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { printable, quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { ExportFile } from '../../importer.js';
import { USER_TYPES } from '../world.js';
import { TABLES, type TableName } from './tables.js';

/** The tables by name. Each file is one JSON object of tables, or the bare list of one table's rows. */
export function tablesIn(files: readonly ExportFile[]): Record<string, unknown> {
  const tables = new Map<string, unknown>();
  for (const { name, contents } of files) {
    within(printable(name), () => {
      for (const [table, rows] of tablesOf(name, parseJson(textOf(contents)))) {
        // Keys repeat from cloud to cloud, so joining two exports would give people each other's permissions.
        if (tables.has(table)) throw invalid(`the table ${quote(table)} is given twice; import one cloud at a time`);
        tables.set(table, rows);
      }
    });
  }
  return Object.fromEntries(tables);
}

/** An export is often one line, which `decodeFile` reads wholly as Windows-1252 if one byte is not UTF-8. */
function textOf(contents: string | Uint8Array): string {
  const text = decodeFile(contents);
  if (typeof contents === 'string' || !isInCodePage(contents)) return text;
  const asUtf8 = new TextDecoder().decode(contents);
  if (!/[\u0080-\ufffc]/.test(asUtf8)) return text;
  const line = asUtf8.slice(0, asUtf8.indexOf('\ufffd')).split('\n').length;
  throw invalid(`line ${line} has a byte that is not UTF-8 in a file that otherwise is, so names could be misread`);
}

function tablesOf(fileName: string, data: unknown): [string, unknown][] {
  if (Array.isArray(data)) return [[tableOf(fileName, data), data]];
  if (isRecord(data) && TABLES.some((table) => table in data)) return Object.entries(data);
  throw invalid(`expected a list of rows, or an object with any of the tables ${TABLES.join(', ')}`);
}

function tableOf(fileName: string, [row]: unknown[]): TableName {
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
