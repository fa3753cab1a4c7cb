// Role sets, each of `pairs` pairs of words.

import { allocate, release } from './heap';
import { APPLIES, CANCELS, HELD, INHERITED, PAIR_SIZE, TIMED } from './layout';

export function createRoleSet(pairs: u32, isTimed: bool): usize {
  return allocate(pairs * PAIR_SIZE) | (isTimed ? TIMED : 0);
}

export function releaseRoleSet(roleSet: usize, pairs: u32): void {
  release(roleSet & ~TIMED, pairs * PAIR_SIZE);
}

export function clearRoleSet(roleSet: usize, pairs: u32): void {
  memory.fill(roleSet & ~TIMED, 0, pairs * PAIR_SIZE);
}

/** Adds what one role gives to one pair of a role set. */
export function addToRoleSet(roleSet: usize, pair: u32, held: u32, propagates: bool, cancels: bool): void {
  const address = (roleSet & ~TIMED) + pair * PAIR_SIZE;
  const word = APPLIES | (cancels ? CANCELS : 0) | held | (propagates ? held * (HELD + 1) : 0);
  store<u32>(address, load<u32>(address) | word);
  if (propagates) store<u32>(address + INHERITED, load<u32>(address + INHERITED) | word);
}
