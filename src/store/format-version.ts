// The oldest format that can hold something. A store keeps its format until it is given what that one cannot hold, so
// that processes of an older release go on working beside newer ones. From then on they refuse it as newer.

import type { Change, Config, Model } from '../core/index.js';
import type { Kept } from '../system-api/kept.js';

/** The newest that this release reads. It is the first that keeps a user's keys beside the credentials. */
export const FORMAT = 3;

/** That of a new store. */
export const FIRST_FORMAT = 2;

export function formatOfChanges(changes: readonly Change[]): number {
  const isNew = (change: Change): boolean =>
    change.op === 'move' || change.op === 'removeTree' || ('role' in change && 'expires' in change);
  return changes.some(isNew) ? 2 : 1;
}

export function formatOfSnapshot({ paths, delegation }: Model, { entries }: Config, kept: Kept | undefined): number {
  return kept || paths || delegation !== undefined || entries.some(({ expires }) => expires) ? 2 : 1;
}
