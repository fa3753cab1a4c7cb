// Declared paths as people read and type them: `/orgs/"Müller & Co"`, where the engine has `/orgs/M~FCller~20~26~20Co`.

import { printable } from '../base/quote.js';
import { decodeSegment, segment } from '../base/segment.js';

const TYPED_SEGMENT = /"(?:[^"\\]|\\.)+"(?=\/|$)|[^/]+/gs;

/** Any escape, of which those that `printable` writes for an invisible character are not JSON's. */
const PRINTED = /\\(?:u\{([\da-f]+)\}|.)/gs;

/** A path or a glob, with the text of each segment that has escapes, in quotes. */
export function showPath(path: string): string {
  if (!path.includes('~')) return path;
  return path.replace(/[^/]+/g, (each) => {
    const text = decodeSegment(each);
    return text !== each && text !== '' && segment(text) === each ? JSON.stringify(text) : each;
  });
}

/** `shownPath` with invisible characters spelled out, for a message or a label. */
export function pathLabel(path: string): string {
  return printable(showPath(path));
}

/** The path that a person means. A segment may be spelled as the engine does, be quoted, or be plain text. */
export function parseTypedPath({ declared }: { readonly declared?: object }, typed: string): string {
  if (!declared) return typed;
  return typed.replace(TYPED_SEGMENT, (each) => {
    if (/^[\w.~*-]+$/.test(each)) return each;
    try {
      return segment(/^".*"$/s.test(each) ? JSON.parse(each.replace(PRINTED, asJson)) : each);
    } catch {
      return segment(each);
    }
  });
}

function asJson(written: string, code: string | undefined): string {
  return code ? JSON.stringify(String.fromCodePoint(Number.parseInt(code, 16))).slice(1, -1) : written;
}
