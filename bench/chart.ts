// The time of one check, as an SVG: a row for each contender on each estate, on a logarithmic axis.

import { SIZES, type Size } from './estate.js';
import { duration, type Point } from './report.js';

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [760, 230, 70, 56, 20];
/** The axis runs from 10 ns to 10 ms. */
const DECADES = [1, 2, 3, 4, 5, 6, 7];
const COLOURS = { ours: '#0b62d6', others: '#6e7781', grid: '#e1e4e8', text: '#1f2328' };

export function chartOf(points: readonly Point[]): string {
  const rows = (Object.keys(SIZES) as Size[]).flatMap((size) => [
    size,
    ...points.filter((point) => point.size === size).sort((a, b) => a.nanoseconds - b.nanoseconds),
  ]);
  const bottom = TOP + rows.length * ROW;
  const grid = DECADES.flatMap((decade) => [
    `<path d="M${xOf(10 ** decade)} ${TOP - 8}V${bottom}" stroke="${COLOURS.grid}"/>`,
    `<text x="${xOf(10 ** decade)}" y="${TOP - 14}" text-anchor="middle">${duration(10 ** decade)}</text>`,
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 8}" font-family="sans-serif" font-size="12" fill="${COLOURS.text}">`,
    '<title>Time of one check</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="8" y="18" font-size="14" font-weight="bold">Time of one check (median, logarithmic; further left is faster)</text>',
    ...grid,
    ...rows.map((row, index) => draw(row, TOP + (index + 0.5) * ROW)),
    '</svg>\n',
  ].join('\n');
}

function draw(row: Size | Point, y: number): string {
  if (typeof row === 'string') {
    return `<text x="8" y="${y + 4}" font-weight="bold">${SIZES[row].entries.toLocaleString('en')} entries</text>`;
  }
  const x = xOf(row.nanoseconds);
  const look = row.of === 'permtree' ? `fill="${COLOURS.ours}" font-weight="bold"` : `fill="${COLOURS.others}"`;
  return `<g ${look}><text x="20" y="${y + 4}">${row.of}</text><circle cx="${x}" cy="${y}" r="5"/><text x="${x + 10}" y="${y + 4}">${duration(row.nanoseconds)}</text></g>`;
}

function xOf(nanoseconds: number): number {
  return Math.round(LEFT + ((Math.log10(nanoseconds) - 1) / (DECADES.length - 1)) * (WIDTH - LEFT - RIGHT));
}
