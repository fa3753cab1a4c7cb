// The little that can be told about a policy's regular expression from its text.

import { segmentsOf } from '../path.js';

/** One character of a path, as an expression writes it. */
const LITERAL = String.raw`(?:[\w~/-]|\\[./~-])`;
const HEAD = new RegExp(`^\\^?((?:${LITERAL}(?![*+?{]))*)`);
const LIKE_A_GLOB = new RegExp(
  String.raw`^\^?((?:${LITERAL}|\[\^/\]\*|(?<=/)\[\^/\]\+(?=[/$(]|$))*)(\.\*|(?<=/)\.\+|\((?:\?:)?/\.[*+]\)\?)?\$?$`,
);

/** The text that every match starts with. */
export function literalPrefix(source: string): string {
  let outermost = source.replace(/\\[^Q]|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]/gs, '');
  for (let inner = ''; inner !== outermost; ) [inner, outermost] = [outermost, outermost.replace(/\([^()]*\)/g, '')];
  if (outermost.includes('|') || source.includes('\\Q')) return '';
  const head = (HEAD.exec(source)?.[1] ?? '').replaceAll('\\', '');
  return head.startsWith('/') && !head.includes('//') ? head : '';
}

/** The glob that says the same, if `source` has only text, `[^/]*`, `[^/]+` for a segment, and an open end. */
export function toGlob(source: string): string[] | undefined {
  const [isLike, start = '', end = ''] = LIKE_A_GLOB.exec(source) ?? [];
  if (!isLike) return undefined;
  if (start === '') return end === '.*' ? ['**'] : undefined;
  const stem = (start.replace(/\[\^\/\][*+]/g, '*').replaceAll('\\', '') + (end[0] === '.' ? '*' : '')).replace(
    /\*+/g,
    '*',
  );
  return /^(?:\/[^/]+)+$/.test(stem) ? [...segmentsOf(stem), ...(end === '' ? [] : ['**'])] : undefined;
}

/** `source`, whose head starts with the path `from`, for `to` in its place. */
export function withHead(source: string, from: string, to: string): string {
  return source.replace(new RegExp(`^(\\^?)${LITERAL}{${from.length}}`), `$1${to.replaceAll('.', '\\.')}`);
}
