// The table that `oneacl list` prints.

import { COLUMNS, RIGHTS, RULE_TYPES } from './catalog.js';
import { formatSelector } from './rule.js';
import type { NumberedRule } from './rules.js';

/** The width of each column. Only the first grows to fit. */
export const TABLE_WIDTHS = [4, 8, 23, 5, 8, 5] as const;

const HEADER = [
  'ID',
  'USER',
  `RES_${RULE_TYPES.map((type) => COLUMNS[type].letter).join('')}`,
  'RID',
  'OPE_UMAC',
  'ZONE',
];
const SUBJECT_ORDER = '#@*';

/** A header and a line for each rule, by subject and then by id. As in OpenNebula, a long selector is cut. */
export function formatRuleTable(rules: Iterable<NumberedRule>): string {
  const ordered = [...rules].sort(bySubject);
  const idWidth = ordered.reduce((width: number, { id }) => Math.max(width, `${id}`.length), TABLE_WIDTHS[0]);
  const widths = [idWidth, ...TABLE_WIDTHS.slice(1)];
  const line = (cells: readonly string[]): string =>
    widths.map((width, column) => cells[column]?.slice(0, width).padStart(width)).join(' ');
  return [HEADER, ...ordered.map(formatCells)].map(line).join('\n');
}

function bySubject({ id: idA, subject: a }: NumberedRule, { id: idB, subject: b }: NumberedRule): number {
  return SUBJECT_ORDER.indexOf(a.sign) - SUBJECT_ORDER.indexOf(b.sign) || a.id - b.id || idA - idB;
}

function formatCells({ id, subject, types, objects, rights, zone }: NumberedRule): string[] {
  return [
    `${id}`,
    formatSelector(subject),
    RULE_TYPES.map((type) => (types.includes(type) ? COLUMNS[type].letter : '-')).join(''),
    formatSelector(objects),
    RIGHTS.map((right) => (rights.includes(right) ? right.charAt(0).toLowerCase() : '-')).join(''),
    formatSelector(zone),
  ];
}
