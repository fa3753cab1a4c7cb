// A row of `width` cells: those in a node, or one page of a table. A mask has a bit for each cell of a row.

import { FOUR_GROUPS, INLINE_CELLS, KIND, subjectOf } from './layout';

export function subjectIn(row: usize, index: u32): usize {
  return load<usize>(row + index * 4);
}

export function roleSetIn(row: usize, width: u32, index: u32): usize {
  return load<usize>(row + (width + index) * 4);
}

function setIn(row: usize, width: u32, index: u32, subject: usize, roleSet: usize): void {
  store<usize>(row + index * 4, subject);
  store<usize>(row + (width + index) * 4, roleSet);
}

/** The mask of the cells that `subject` has. For 0, those that are empty. */
export function cellsOf(row: usize, width: u32, subject: usize): u32 {
  const wanted = i32x4.splat(i32(subject));
  if (width === INLINE_CELLS) return i32x4.bitmask(i32x4.eq(v128.load(row), wanted));
  return maskOf(
    i32x4.eq(v128.load(row), wanted),
    i32x4.eq(v128.load(row, 16), wanted),
    i32x4.eq(v128.load(row, 32), wanted),
    i32x4.eq(v128.load(row, 48), wanted),
  );
}

/** The mask of the cells that the groups of `subject` have. */
export function cellsOfGroups(row: usize, width: u32, subject: usize): u32 {
  const mask = cellsOfFour(row, width, (subject & ~KIND) + FOUR_GROUPS);
  const more = subjectOf(subject).moreGroups;
  return more === 0 ? mask : mask | cellsOfMoreGroups(row, width, more);
}

/** @outOfLine */
function cellsOfMoreGroups(row: usize, width: u32, first: usize): u32 {
  let mask: u32 = 0;
  for (let more = first; more !== 0; more = subjectOf(more).moreGroups) {
    mask |= cellsOfFour(row, width, more + FOUR_GROUPS);
  }
  return mask;
}

/** The role set in the first cell of `mask`, or 0. Whether there is one is a coin toss, so this does not branch. */
export function firstRoleSet(row: usize, width: u32, mask: u32): usize {
  return roleSetIn(row, width, ctz(mask) & (width - 1)) & -u32(mask !== 0);
}

/** Sets the cell of `subject`, or else an empty one. Returns false if the row has neither. */
export function putIn(row: usize, width: u32, subject: usize, roleSet: usize): bool {
  const mask = cellsOf(row, width, subject) || cellsOf(row, width, 0);
  if (mask !== 0) setIn(row, width, ctz(mask), subject, roleSet);
  return mask !== 0;
}

/** Returns false if `subject` had no cell. */
export function removeFrom(row: usize, width: u32, subject: usize): bool {
  const mask = cellsOf(row, width, subject);
  if (mask !== 0) setIn(row, width, ctz(mask), 0, 0);
  return mask !== 0;
}

function cellsOfFour(row: usize, width: u32, groups: usize): u32 {
  const a = v128.load32_splat(groups);
  const b = v128.load32_splat(groups, 4);
  const c = v128.load32_splat(groups, 8);
  const d = v128.load32_splat(groups, 12);
  if (width === INLINE_CELLS) return i32x4.bitmask(among(row, a, b, c, d));
  return maskOf(
    among(row, a, b, c, d),
    among(row + 16, a, b, c, d),
    among(row + 32, a, b, c, d),
    among(row + 48, a, b, c, d),
  );
}

function among(cells: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const subjects = v128.load(cells);
  return v128.or(
    v128.or(i32x4.eq(subjects, a), i32x4.eq(subjects, b)),
    v128.or(i32x4.eq(subjects, c), i32x4.eq(subjects, d)),
  );
}

function maskOf(a: v128, b: v128, c: v128, d: v128): u32 {
  return i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d)));
}
