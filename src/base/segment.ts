// Any text as one segment of a path. A character outside `A-Za-z0-9._-` is written `~XX`, or `~uXXXX` from 256 on, by its
// UTF-16 code. The texts `.` and `..` get a `~` before them. So a text has one spelling, which patterns can tell from others.

import { PermtreeError } from './errors.js';

/** `text` as one segment of a declared path. Different texts give different segments. */
export function segment(text: string): string {
  if (typeof text !== 'string' || text === '') {
    throw new PermtreeError('invalid-argument', 'a segment is made from a string that is not empty');
  }
  if (text === '.' || text === '..') return `~${text}`;
  return text.replace(/[^\w.-]/g, (character) => {
    const digits = character.charCodeAt(0).toString(16).toUpperCase();
    return digits.length > 2 ? `~u${digits.padStart(4, '0')}` : `~${digits.padStart(2, '0')}`;
  });
}

/** The text that `segment` spells so. */
export function decodeSegment(spelled: string): string {
  return spelled.replace(/~(?:u(....)|(\w\w))?/g, (_, long, short) =>
    long || short ? String.fromCharCode(Number(`0x${long || short}`)) : '',
  );
}

/** The segments of a path, without empty ones. */
export function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/**
 * What no path in normal form holds, once a `/` is put after it. Each is a regular expression and a SQLite GLOB alike.
 * With escapes come those that `segment` never writes: cut short, for a character of the alphabet, or too long.
 */
export function invalidPatterns(hasEscapes: boolean): string[] {
  const escapes =
    ' ~[^0-9A-Fu.] ~#! ~u! ~u#! ~u##! ~u###! ~u00 ~2[DE] ~3[0-9] ~[46][^0] ~[57][0-9A] ~5F [^/]~: ~:[^./] ~::[^/]';
  return `// /:/ /::/ [^0-9A-Za-z._/~-]${hasEscapes ? escapes : ' ~'}`
    .replace(/#/g, '[0-9A-F]')
    .replace(/!/g, '[^0-9A-F]')
    .replace(/:/g, '[.]')
    .split(' ');
}
