// The text of a recording. It is printable ASCII throughout, so no value can start a line or drive a terminal.

import type { CallParams } from '../../../api-spec/router.js';
import type { Guest } from '../../../system-api/handlers.js';

/** `METHOD URL name=value...`. What that form cannot carry goes into the URL's query. */
export function callLine(method: string, path: string, params: CallParams): string {
  const [query, pairs] = [new URLSearchParams(), [] as string[]];
  for (const [name, value] of Object.entries(params)) {
    const written = typeof value === 'string' ? quoteValue(value) : undefined;
    if (written !== undefined) pairs.push(`${name}=${written}`);
    else for (const each of [value].flat()) query.append(name, each);
  }
  // A request's target is read as Latin-1, so each character is one byte.
  const url = path.replace(/[^!-~]/g, (byte) => `%${toHex(byte, 2)}`);
  const search = query.toString().replaceAll('+', '%20');
  return [method, search === '' ? url : `${url}?${search}`, ...pairs].join(' ');
}

/** The note that says what a guest was. */
export function guestNote(id: string, guest: Guest): string {
  return note(`guest ${id} ${JSON.stringify(guest).replace(/[^ -~]/g, (unit) => `\\u${toHex(unit, 4)}`)}`);
}

/** A line that is a note for `least-privilege`, and no call. */
export function note(text: string): string {
  return `#: ${text}`;
}

function quoteValue(value: string): string | undefined {
  if (/^(?!["'])[!-~]*$/.test(value)) return value;
  if (/[^ -~]/.test(value)) return undefined;
  const mark = ['"', "'"].find((each) => !value.includes(each));
  return mark && mark + value + mark;
}

function toHex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).toUpperCase().padStart(digits, '0');
}
