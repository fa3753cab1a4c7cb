import { printable } from '../../base/quote.js';

const WIDTH = 110;

/** Lines as one text, in which no name can drive the terminal. */
export function page(lines: readonly string[]): string {
  return lines.map((line) => `${printable(line).trimEnd()}\n`).join('');
}

export function indented(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => by + line);
}

/** `label` before the first line, and as much space before the others. */
export function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, at) => (at === 0 ? label : ' '.repeat(label.length)) + line);
}

/** Items parted by `separator`, on as few lines as fit. None is left out. */
export function wrapped(items: readonly string[], separator = ','): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.pop();
    if (last === undefined) lines.push(item);
    else if (last.length + item.length < WIDTH - 20) lines.push(`${last}${separator} ${item}`);
    else lines.push(last + separator, item);
  }
  return lines;
}

export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return rows.map((row) =>
    row.map((cell, at) => (at < row.length - 1 ? cell.padEnd(widths[at] ?? 0) : cell)).join('   '),
  );
}
