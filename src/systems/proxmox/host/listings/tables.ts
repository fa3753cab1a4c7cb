// The tables that `pveum` and `pvesh` draw. No message quotes a cell, since one may hold a key.

import { invalidFile } from '../../../../base/errors.js';
import { quote } from '../../../../base/quote.js';
import type { Row } from '../rows.js';

type Cells = readonly string[];

/** Only these may take several lines. In any other cell that is a terminal's wrapping, which cannot be undone for sure. */
const FREE_TEXT = ['comment', 'description', 'firstname', 'lastname', 'alias', 'sshkeys', 'lxc'];
/** In these an empty cell is a value, and no field that was left out. */
const NEVER_ABSENT = ['enable', 'propagate', 'users'];
const ACL_TITLES = ['path', 'roleid', 'type', 'ugid', 'propagate'];
const RULE = /^[├╞└+][─═┼╪┴+=-]*[┤╡┘+]$/;
const ADVICE = 'list it again with --output-format json';

/** The top border of a table. */
export const TOP = /^[┌+][─┬+-]*[┐+]$/;

/** A table with borders, from its top line to its bottom one. */
export function readBoxed(lines: readonly string[]): Row | Row[] {
  const [top = '', ...rest] = lines;
  if (!/^[└+]/.test(rest.at(-1) ?? '') || !RULE.test(rest.at(-1) ?? '')) throw invalidFile('the table is cut short');
  const borders = [...top].flatMap((character, at) => ('─-'.includes(character) ? [] : at));
  const rows: Cells[][] = [[]];
  for (const line of rest) {
    if (RULE.test(line)) rows.push([]);
    else rows.at(-1)?.push(splitCells(line, top.startsWith('+') ? '|' : '│', borders));
  }
  const [header = [], ...body] = rows.filter((row) => row.length > 0);
  if (header.length !== 1) throw invalidFile(`the table's header is missing or wrapped; ${ADVICE}`);
  const titles = header[0] ?? [];
  return titles[0]?.startsWith('/') ? buildRecords(ACL_TITLES, [header, ...body]) : buildRecords(titles, body);
}

function splitCells(line: string, bar: string, borders: readonly number[]): Cells {
  const parts = line.split(bar);
  if (parts.length === borders.length + 1 && parts[0] === '' && parts.at(-1) === '') {
    return parts.slice(1, -1).map((cell) => cell.trim());
  }
  // A comment may hold a bar of its own.
  const characters = [...line];
  if (characters.length - 1 !== borders.at(-1) || borders.some((at) => characters[at] !== bar)) {
    throw invalidFile(`a line of the table is cut or wrapped; ${ADVICE}`);
  }
  return borders.slice(1).map((end, column) =>
    characters
      .slice((borders[column] ?? 0) + 1, end)
      .join('')
      .trim(),
  );
}

/** A table of `--noborder`. Only the entries can do without a header, as none of their cells is empty or has a space. */
export function readPlain(lines: readonly string[]): Row | Row[] {
  const [first = ''] = lines;
  if (first.startsWith('/'))
    return buildRecords(
      ACL_TITLES,
      lines.map((line) => [line.split(/\s+/)]),
    );
  const words = [...first.matchAll(/\S+/g)];
  const titles = words.map(([title]) => title);
  // A user's expiry is set to the right, so its column starts where the one before it ends.
  const starts = words.map(({ index }, column) =>
    titles[column] === 'expire' && titles[column - 1] === 'enable'
      ? (words[column - 1]?.index ?? 0) + 'enable '.length
      : index,
  );
  const rows: Cells[][] = [];
  for (const characters of lines.slice(1).map((line) => [...line])) {
    if (starts.some((at) => (characters[at - 1] ?? ' ') !== ' '))
      throw invalidFile(`the columns are out of line; ${ADVICE}`);
    const cells = starts.map((at, column) =>
      characters
        .slice(at, starts[column + 1])
        .join('')
        .trim(),
    );
    if (cells[0] !== '' || rows.length === 0) rows.push([]);
    rows.at(-1)?.push(cells);
  }
  return buildRecords(titles, rows);
}

/** A table of keys and values is one object. */
function buildRecords(titles: Cells, rows: readonly (readonly Cells[])[]): Row | Row[] {
  if (new Set(titles).size < titles.length || rows.some((row) => row.some((line) => line.length !== titles.length))) {
    throw invalidFile(`the rows do not fit the header; ${ADVICE}`);
  }
  const cell = (row: readonly Cells[], column: number, title: string): string => {
    const text = row
      .map((line) => line[column])
      .join('\n')
      .trimEnd();
    if (FREE_TEXT.includes(title) || !/\n|\.\.\.$|…/.test(text)) return text;
    throw invalidFile(`a cell of ${quote(title)} is wrapped or cut; ${ADVICE}`);
  };
  if (titles.join() === 'key,value') {
    return Object.fromEntries(rows.map((row) => [cell(row, 0, 'key'), cell(row, 1, row[0]?.[0] ?? '')]));
  }
  return rows.map((row) =>
    Object.fromEntries(
      titles
        .map((title, column) => [title, cell(row, column, title)] as const)
        .filter(([title, text]) => text !== '' || NEVER_ABSENT.includes(title)),
    ),
  );
}
