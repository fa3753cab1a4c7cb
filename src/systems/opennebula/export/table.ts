// The table that `oneacl list` prints. It cuts a long id without a sign of it, so a full column is refused.

import { invalidFile, within } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { COLUMNS, RIGHTS, RULE_TYPES } from '../catalog.js';
import { TABLE_WIDTHS } from '../rule-table.js';

/** Its first line. Older releases have fewer letters after `RES_`. */
export const TABLE_HEADER = /"?ID[ \t\xa0,;"]+USER[ \t\xa0,;"]+RES_[^\n]*/y;

const NAMES = ['ID', 'USER', 'RES', 'RID', 'OPE_UMAC', 'ZONE'];
const TYPES = new Map<string, string>(RULE_TYPES.map((type) => [COLUMNS[type].letter, type]));
const OPERATIONS = new Map<string, string>(RIGHTS.map((right) => [right.charAt(0).toLowerCase(), right]));

interface Cell {
  readonly text: string;
  readonly end: number;
}

/** Each row's id and rule, as text. `line` is that of the header. */
export function readTableRules(table: string, line: number): { id: string; rule: string }[] {
  const [header = [], ...rows] = table.split('\n').map(splitCells);
  if (header.map(({ text }) => text.replace(/^RES_.*/, 'RES')).join() !== NAMES.join()) {
    throw invalidFile(
      `line ${line}: a table of rules needs the columns ${NAMES.join(', ')}; export with \`oneacl list -x\``,
    );
  }
  return rows.flatMap((row, at) =>
    row.length === 0 ? [] : within(`line ${line + at + 1}`, () => readRow(header, row)),
  );
}

function splitCells(line: string): Cell[] {
  return Array.from(line.matchAll(/[^\s,;"]+/g), ({ 0: text, index }) => ({ text, end: index + text.length }));
}

function readRow(header: readonly Cell[], row: readonly Cell[]): { id: string; rule: string } {
  if (row.length !== NAMES.length) throw invalidFile(`a rule has ${NAMES.length} columns, not ${row.length}`);
  // Where a row lines up with the header, that shows the widths. Otherwise they are taken to be the usual ones.
  const isAligned = row.every(({ end }, column) => end === header[column]?.end);
  const selector = (column: number): string => {
    const { text, end } = row[column] as Cell;
    const width = isAligned ? end - (row[column - 1] as Cell).end - 1 : (TABLE_WIDTHS[column] as number);
    if (!/^(\*|[#@%]\d+)$/.test(text))
      throw invalidFile(`${NAMES[column]} must be #ID, @ID, %ID or *, not ${quote(text)}`);
    if (text.length < width) return text;
    throw invalidFile(
      `${NAMES[column]} ${quote(text)} fills its column, so it may be cut short; export with \`oneacl list -x\``,
    );
  };
  const [id = '', , types = '', , rights = ''] = row.map(({ text }) => text);
  const letters = (header[2] as Cell).text.slice('RES_'.length);
  const resources = `${expandLetters(types, letters, TYPES)}/${selector(3)}`;
  return { id, rule: `${selector(1)} ${resources} ${expandLetters(rights, 'umac', OPERATIONS)} ${selector(5)}` };
}

/** `um--` under the letters `umac` is `USE+MANAGE`. */
function expandLetters(cell: string, letters: string, names: ReadonlyMap<string, string>): string {
  const marks = [...cell];
  const fits = (mark: string, place: number): boolean => mark === '-' || (mark === letters[place] && names.has(mark));
  if (marks.length !== letters.length || !marks.every(fits)) {
    throw invalidFile(`${quote(cell)} must have, for each letter of ${quote(letters)}, that letter or a dash`);
  }
  return marks.flatMap((mark) => names.get(mark) ?? []).join('+');
}
