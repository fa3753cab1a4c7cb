type Row = readonly string[];

/** A table with `pveum`'s borders. A cell may have several lines. Like `pveum`, it prints nothing for no rows. */
export function formatTable(header: Row, rows: readonly Row[]): string {
  if (rows.length === 0) return '';
  const widths = header.map((title, column) => widest(new Set(rows.map((row) => row[column] ?? '')).add(title)));
  const rule = (left: string, fill: string, joint: string, right: string): string =>
    `${left}${widths.map((width) => fill.repeat(width + 2)).join(joint)}${right}\n`;
  const formatRow = rowFormatter(widths);
  return [
    rule('┌', '─', '┬', '┐'),
    formatRow(header),
    rule('╞', '═', '╪', '╡'),
    rows.map((row) => formatRow(row)).join(rule('├', '─', '┼', '┤')),
    rule('└', '─', '┴', '┘'),
  ].join('');
}

function widest(cells: Iterable<string>): number {
  let width = 0;
  for (const cell of cells) for (const line of cell.split('\n')) width = Math.max(width, line.length);
  return width;
}

/** In a listing of permissions most rows differ only in their first line, so the rest is laid out once. */
function rowFormatter(widths: readonly number[]): (row: Row) => string {
  const rests = new Map<string, string>();
  const formatLine = (texts: Row): string =>
    `│ ${widths.map((width, at) => (texts[at] ?? '').padEnd(width)).join(' │ ')} │\n`;

  function formatRest(tails: Row): string {
    const columns = tails.map((tail) => tail.split('\n').slice(1));
    const height = Math.max(...columns.map((lines) => lines.length));
    return Array.from({ length: height }, (_, at) => formatLine(columns.map((lines) => lines[at] ?? ''))).join('');
  }

  return (row) => {
    const heads = row.map((cell) => cell.split('\n', 1)[0] ?? '');
    const tails = row.map((cell, column) => cell.slice(heads[column]?.length));
    const key = tails.join('\0');
    const rest = rests.get(key) ?? formatRest(tails);
    rests.set(key, rest);
    return formatLine(heads) + rest;
  };
}
