// The fields of user.cfg. Free text is UTF-8, with `%XX` for the bytes that would break a line or a field.

import { decodeBytes } from '../../../base/decode.js';

const encoder = new TextEncoder();
const ESCAPES = /(?:%[\dA-Fa-f]{2})+/g;

/** Escapes that are not UTF-8 are read as Windows-1252. No editor can convert them, and free text decides nothing. */
export function unescapeText(field: string): string {
  return field.replace(ESCAPES, (run) => decodeEscapes(run) ?? decodeLegacyEscapes(run));
}

/** The first run of escapes in `text` that is not UTF-8. */
export function findLegacyEscapes(text: string): string | undefined {
  return text.match(ESCAPES)?.find((run) => decodeEscapes(run) === undefined);
}

function decodeEscapes(run: string): string | undefined {
  try {
    return decodeURIComponent(run);
  } catch {
    return undefined;
  }
}

function decodeLegacyEscapes(run: string): string {
  const bytes = Uint8Array.from(run.slice(1).split('%'), (hex) => Number.parseInt(hex, 16));
  return decodeBytes(bytes, 'windows-1252');
}

/** A space at either end is escaped too, because fields are trimmed when they are read. */
export function escapeText(text = ''): string {
  return text.replace(/[^ -~]+|[:%]|^ | $/g, (run) =>
    Array.from(encoder.encode(run), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join(''),
  );
}

/** Only ASCII white space goes: a no-break space is text. */
export function trimmed(text: string, from: number, to: number): string {
  let start = from;
  let end = to;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** A lone CR ends lines only in a file that has no LF. Elsewhere, text that holds a CR could smuggle in a line. */
export function lineEndIn(text: string): string {
  return text.includes('\n') ? '\n' : '\r';
}

/** Where the next `separator` is, or else the end of `text`. */
export function indexOrEnd(text: string, separator: string, from: number): number {
  const at = text.indexOf(separator, from);
  return at < 0 ? text.length : at;
}

/** A line's fields, trimmed, without the empty ones at its end. */
export function splitFields(line: string): string[] {
  const fields: string[] = [];
  for (let start = 0, end = 0; start < line.length; start = end + 1) {
    end = indexOrEnd(line, ':', start);
    fields.push(trimmed(line, start, end));
  }
  while (fields[fields.length - 1] === '') fields.pop();
  return fields;
}

function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

const SEPARATORS = /[,; \t\r\v\f]+/;

/** The items of a field that holds a list. */
export function splitList(field = ''): string[] {
  if (!SEPARATORS.test(field)) return field === '' ? [] : [field];
  return field.split(SEPARATORS).filter((item) => item !== '');
}
