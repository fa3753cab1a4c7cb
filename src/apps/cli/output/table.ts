import { isPrintableAscii } from '../../../base/quote.js';

type Row = readonly string[];

/** How a table is drawn. */
export interface TableStyle {
  readonly noborder?: boolean;
  readonly noheader?: boolean;
  /** The titles of the columns that are set to the right. */
  readonly numeric?: readonly string[];
}

/** A table as `pveum` draws it. A cell may have several lines. Like `pveum`, it prints nothing for no rows. */
export async function formatTable(
  header: Row,
  rows: readonly Row[],
  { noborder, noheader, numeric = [] }: TableStyle = {},
): Promise<string> {
  if (rows.length === 0) return '';
  const columns = header.map((title, column) =>
    [...new Set(rows.map((row) => row[column] ?? '')).add(title)].flatMap((cell) => cell.split('\n')),
  );
  const measure = await chooseMeasure(columns.flat(), noborder);
  const widths = columns.map((lines) => lines.reduce((most, line) => Math.max(most, measure(line)), 0));
  const padded = (text: string, width: number, column: number): string => {
    const space = ' '.repeat(width - measure(text));
    if (numeric.includes(header[column] ?? '')) return space + text;
    return noborder && column === header.length - 1 ? text : text + space;
  };
  const formatRow = rowFormatter((texts) => {
    const cells = widths.map((width, column) => padded(texts[column] ?? '', width, column));
    return noborder ? `${cells.join(' ')}\n` : `│ ${cells.join(' │ ')} │\n`;
  });
  const rule = (left: string, fill: string, joint: string, right: string): string =>
    noborder ? '' : `${left}${widths.map((width) => fill.repeat(width + 2)).join(joint)}${right}\n`;
  return [
    rule('┌', '─', '┬', '┐'),
    noheader ? '' : formatRow(header) + rule('╞', '═', '╪', '╡'),
    rows.map((row) => formatRow(row)).join(rule('├', '─', '┼', '┤')),
    rule('└', '─', '┴', '┘'),
  ].join('');
}

/** How to measure the width of `lines`. */
async function chooseMeasure(lines: readonly string[], noborder?: boolean): Promise<(line: string) => number> {
  // The library takes longer to load than most commands take to run.
  if (lines.every(isPrintableAscii)) return (line) => line.length;
  // Without borders, programs find a column by counting characters, as permtree does in the listings that it reads.
  return noborder ? (line) => [...line].length : (await import('string-width')).default;
}

/** Caches a row's further lines by its last cell, because in a listing of permissions most rows share them. */
function rowFormatter(formatLine: (texts: Row) => string): (row: Row) => string {
  const rests = new Map<string, string>();

  function formatRest(row: Row): string {
    const columns = row.map((cell) => cell.split('\n').slice(1));
    const height = Math.max(...columns.map((lines) => lines.length));
    return Array.from({ length: height }, (_, at) => formatLine(columns.map((lines) => lines[at] ?? ''))).join('');
  }

  return (row) => {
    const heads = row.map(firstLine);
    const last = row.at(-1) ?? '';
    if (heads.some((head, column) => column < row.length - 1 && head !== row[column]))
      return formatLine(heads) + formatRest(row);
    const rest = rests.get(last) ?? formatRest(row);
    rests.set(last, rest);
    return formatLine(heads) + rest;
  };
}

function firstLine(cell: string): string {
  const end = cell.indexOf('\n');
  return end < 0 ? cell : cell.slice(0, end);
}
