// Modes: three octal digits, for the owner, the group and everyone.

import type { Field } from '../../base/shape.js';
import { LEVELS, type Level, type ObjectType, ONEADMIN } from './catalog.js';

/** The places of a mode's digits. */
export const [OWNER, GROUP, OTHER] = [0, 1, 2] as const;

const WEIGHTS = { USE: 4, MANAGE: 2, ADMIN: 1 } as const;

/** Who an object belongs to, and its mode. */
export interface Ownership {
  readonly owner: number;
  readonly group: number;
  readonly mode: string;
}

/** A number is not taken, because `0o600` and `600` are both plausible and differ. */
export const octal: Field = {
  expected: "a string of three octal digits, such as '640'",
  accepts: (value) => typeof value === 'string' && /^[0-7]{3}$/.test(value),
};

const bitsOf = (mode: string): number => Number.parseInt(mode, 8);

/** The rights in one digit. */
export function digitLevels(digit: number): Level[] {
  return LEVELS.filter((level) => digit & WEIGHTS[level]);
}

/** A digit as `show` prints it: 6 is `um-`. */
export function formatDigit(digit: number): string {
  return LEVELS.map((level) => (digit & WEIGHTS[level] ? level.charAt(0).toLowerCase() : '-')).join('');
}

/** `mode`, where the digit at `place` has just these rights. */
export function withDigit(mode: string, place: number, levels: readonly Level[]): string {
  const digit = LEVELS.reduce((sum, level) => sum + (levels.includes(level) ? WEIGHTS[level] : 0), 0);
  return mode.slice(0, place) + digit + mode.slice(place + 1);
}

/** The rights of the digit at `place`. */
export function levelsAt(mode: string, place: number): Level[] {
  return digitLevels(Number(mode[place]));
}

/** ADMIN takes the place of MANAGE when an ADMIN bit changes, in either direction. */
export function rightToChmod(from: string, to: string): Level {
  return (bitsOf(from) ^ bitsOf(to)) & 0o111 ? 'ADMIN' : 'MANAGE';
}

/** The mode that a new object gets. */
export function newMode(type: ObjectType, owner: number, group: number, umask: string, enableOther: boolean): string {
  const ordinary = enableOther ? 0o666 : 0o660;
  const base = owner === ONEADMIN || group === ONEADMIN ? 0o777 : ordinary;
  const bits = (base & ~bitsOf(umask)) | (type === 'DATASTORE' ? 0o040 : 0);
  return bits.toString(8).padStart(3, '0');
}

/** What OpenNebula fixes, and does not show, for the types without chmod. A user's group is their primary one. */
export function fixedOwnership(type: ObjectType, id: number): Partial<Ownership> | undefined {
  switch (type) {
    case 'USER':
      return { owner: id, mode: '600' };
    case 'GROUP':
      return { owner: ONEADMIN, group: id, mode: '640' };
    case 'CLUSTER':
      return { owner: ONEADMIN, group: id, mode: '600' };
    case 'HOST':
    case 'ZONE':
    case 'VDC':
    case 'HOOK':
      return { owner: ONEADMIN, group: ONEADMIN, mode: '600' };
    default:
      return undefined;
  }
}
