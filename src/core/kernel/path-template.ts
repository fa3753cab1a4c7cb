import { decimal } from '../../base/decimal.js';
import { writeText } from './text.js';

/** A path with one gap, prepared so that filling it reads no character of what comes before the gap. */
export interface PathTemplate {
  readonly head: string;
  readonly tail: string;
  /** The head's bytes, four in each. */
  readonly words: readonly number[];
}

/** `head` is ASCII, and not empty. */
export function createPathTemplate(head: string, tail = ''): PathTemplate {
  const bytes = new DataView(new ArrayBuffer(head.length + 4));
  if (writeText(bytes, 0, head, head.length) === 0) throw new RangeError('a template must start with ASCII text');
  const words = Array.from({ length: Math.ceil(head.length / 4) }, (_, at) => bytes.getInt32(4 * at, true));
  return { head, tail, words };
}

/** The path that `value` makes of a template. */
export function fillPath({ head, tail }: PathTemplate, value: string | number): string {
  const start = head + (typeof value === 'number' ? decimal(value) : value);
  return tail === '' ? start : start + tail;
}
