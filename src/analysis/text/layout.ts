import { printable } from '../../base/quote.js';

const WIDTH = 110;

/** Joins lines into one text. Control characters are escaped, so that no name can drive the terminal. */
export function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${printable(line).trimEnd()}\n`).join('');
}

/** Puts `by` before each line. */
export function indented(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => by + line);
}

/** `label` before the first line, and as much space before the others. */
export function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, at) => (at === 0 ? label : ' '.repeat(label.length)) + line);
}

/** Joins items with commas, on as few lines as fit. */
export function wrapped(items: readonly string[]): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.pop();
    if (last === undefined) lines.push(item);
    else if (last.length + item.length < WIDTH - 20) lines.push(`${last}, ${item}`);
    else lines.push(`${last},`, item);
  }
  return lines;
}

/** Pads the cells of each row so that they line up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return rows.map((row) =>
    row.map((cell, at) => (at < row.length - 1 ? cell.padEnd(widths[at] ?? 0) : cell)).join('   '),
  );
}
