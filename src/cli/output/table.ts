/** A table with `pveum`'s borders. A cell may have several lines. Like `pveum`, it prints nothing for no rows. */
export function formatTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const cells = [header, ...rows].map((row) => row.map((cell) => cell.split('\n')));
  const widths = header.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, ...(row[column] ?? []).map((line) => line.length)), 0),
  );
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

function formatRow(cells: readonly (readonly string[])[], widths: readonly number[]): string {
  const height = Math.max(...cells.map((lines) => lines.length));
  const line = (at: number): string =>
    widths.map((width, column) => (cells[column]?.[at] ?? '').padEnd(width)).join(' │ ');
  return Array.from({ length: height }, (_, at) => `│ ${line(at)} │\n`).join('');
}
