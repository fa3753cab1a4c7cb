/** The lines of each cell. */
type Row = readonly (readonly string[])[];

/** A table with `pveum`'s borders. A cell may have several lines. Like `pveum`, it prints nothing for no rows. */
export function formatTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const cells = [header, ...rows].map((row) => row.map((cell) => cell.split('\n')));
  const widths = header.map((_, column) => widest(cells, column));
  const rule = (left: string, fill: string, joint: string, right: string): string =>
    `${left}${widths.map((width) => fill.repeat(width + 2)).join(joint)}${right}\n`;

  const [head, ...body] = cells.map((row) => formatRow(row, widths));
  return [
    rule('┌', '─', '┬', '┐'),
    head,
    rule('╞', '═', '╪', '╡'),
    body.join(rule('├', '─', '┼', '┤')),
    rule('└', '─', '┴', '┘'),
  ].join('');
}

function widest(rows: readonly Row[], column: number): number {
  let width = 0;
  for (const row of rows) for (const line of row[column] ?? []) width = Math.max(width, line.length);
  return width;
}

function formatRow(row: Row, widths: readonly number[]): string {
  const height = Math.max(...row.map((lines) => lines.length));
  let text = '';
  for (let line = 0; line < height; line++) {
    for (let column = 0; column < widths.length; column++) {
      text += `│ ${(row[column]?.[line] ?? '').padEnd(widths[column] ?? 0)} `;
    }
    text += '│\n';
  }
  return text;
}
