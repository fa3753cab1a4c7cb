// The notes that `record` writes between calls. A note is a comment to any other reader, and applies to the calls after
// it.

import { tryOrUndefined } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import { isRecord } from '../../base/shape.js';
import type { Guest } from '../../system-api/handlers.js';

/** One note. */
export type RecordingNote =
  /** A guest's settings before the recorded calls changed them. */
  | { readonly kind: 'guest'; readonly id: string; readonly guest: Guest }
  /** A task that the client itself started. */
  | { readonly kind: 'own-task'; readonly task: string }
  /** The next call failed. */
  | { readonly kind: 'status'; readonly status: number }
  /** The next call had parameters that are not written. */
  | { readonly kind: 'unread' };

/** Starts the line of a note. */
export const NOTE_PREFIX = '#: ';

/** Undefined if the note is damaged. */
export function parseNote(line: string): RecordingNote | undefined {
  const [, kind, first = '', rest = ''] = /^(\S+)(?: (\S+)(?: (.*))?)?$/s.exec(line.slice(NOTE_PREFIX.length)) ?? [];
  if (kind === 'guest' && /^\d+$/.test(first)) {
    const guest = tryOrUndefined(() => parseJson(rest));
    return isGuest(guest) ? { kind, id: first, guest } : undefined;
  }
  if (rest !== '') return undefined;
  if (kind === 'own-task' && first !== '') return { kind, task: first };
  if (kind === 'status' && /^\d{3}$/.test(first)) return { kind, status: Number(first) };
  return kind === 'unread' && first === '' ? { kind } : undefined;
}

function isGuest(value: unknown): value is Guest {
  const isOptions = (each: unknown): boolean =>
    isRecord(each) && Object.values(each).every((option) => typeof option === 'string');
  if (!isRecord(value) || (value.type !== 'qemu' && value.type !== 'lxc')) return false;
  const { options, pending = {}, snapshots = {} } = value;
  return isRecord(snapshots) && [options, pending, ...Object.values(snapshots)].every(isOptions);
}
