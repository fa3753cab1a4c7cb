// Finds a subject by name, so that a check can wait for its subject and for its node at the same time.
//
// A listed name is answered for with no further check, so the host must unlist a caller whose standing changes. For any
// other name the host answers itself, and so of two names with one hash, the second can simply be left out.

import { open, pageOf, put, remove } from './cell-table';
import { allocate, prefetch } from './heap';
import {
  CellTable,
  CHUNK,
  EXPIRES,
  KEY_TEXT,
  KIND,
  keyOf,
  PAGE_CELLS,
  PAGE_SIZE,
  sizeOfKey,
  subjectOf,
  UNSEPARATED,
} from './layout';
import { cellsOf, firstRoleSet } from './rows';
import { hashOfText, sameText } from './text';

/** Its cells have a key's tag in place of a subject, and a subject in place of a role set. */
const directory = memory.data(offsetof<CellTable>(), 8);
let asked: usize = 0;

/** Returns where the host is to write a name. */
export function createDirectory(maxLength: u32): usize {
  open(changetype<CellTable>(directory), allocate(PAGE_SIZE));
  asked = allocate(KEY_TEXT + maxLength + CHUNK);
  return asked + KEY_TEXT;
}

/** The key of the name that the host has written. */
export function askedKey(length: u32): usize {
  store<u32>(asked, length);
  return asked;
}

/** The one listed subject that could have this key, or 0. It is on its way into the cache. */
export function candidateFor(key: usize): usize {
  const subject = taggedWith(tagOf(key));
  prefetch(subject & ~KIND);
  return subject;
}

export function hasKey(subject: usize, key: usize): bool {
  return subject !== 0 && sameText(key, keyOf(subject), sizeOfKey(key));
}

export function isListed(nameLength: u32): bool {
  const key = askedKey(nameLength);
  return hasKey(candidateFor(key), key);
}

/**
 * The caller holds what both `user` and, if it `isSeparated`, `subject` hold; user 0 has all. So a plain user is separated
 * from user 0, and a superuser is not. A subject that the host could not name stays out.
 */
export function list(subject: usize, user: usize, isSeparated: bool, expires: bool): void {
  const tag = tagOf(keyOf(subject));
  subjectOf(subject).user = user | (isSeparated ? 0 : UNSEPARATED) | (expires ? EXPIRES : 0);
  if (sizeOfKey(keyOf(subject)) > KEY_TEXT && taggedWith(tag) === 0)
    put(changetype<CellTable>(directory), tag, subject);
}

export function unlist(subject: usize): void {
  const tag = tagOf(keyOf(subject));
  if (taggedWith(tag) === subject) remove(changetype<CellTable>(directory), tag);
}

/** A hash in the form of a user's handle: not 0, and of kind 0. */
function tagOf(key: usize): usize {
  return max(hashOfText(key, sizeOfKey(key)), u32(KIND) + 1) & ~u32(KIND);
}

function taggedWith(tag: usize): usize {
  const page = pageOf(changetype<CellTable>(directory), tag);
  // A page is two cache lines, and the second would be asked for only once the first has come.
  prefetch(page + PAGE_SIZE / 2);
  return firstRoleSet(page, PAGE_CELLS, cellsOf(page, PAGE_CELLS, tag));
}
