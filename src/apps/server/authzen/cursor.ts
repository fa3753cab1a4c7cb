// Page tokens. A token is `DIGEST.LIMIT.LAST`. It needs no state on the server, so any replica accepts it.

import { createHash } from 'node:crypto';
import { LIMITS } from '../../../base/limits.js';
import { HttpError } from '../http-error.js';
import type { SearchRequest } from './messages.js';

const DEFAULT_LIMIT = 1000;
/** An id may be any text, and UTF-8 would lose half a surrogate pair. */
const ENCODING = 'utf16le';
const TOKEN = /^[\w-]+\.(\d*)\.([\w-]*)$/;

/** Where a page starts, and how long it is. */
export interface Cursor {
  /** The last result of the previous page. Unlike a position, it stays right when the config changes between pages. */
  readonly after: string;
  readonly pageSize: number;
  tokenAfter(last: string): string;
}

/** The page that `search` asks for. Throws a 400 if its token comes from a different search. */
export function readCursor(kind: string, { page: { token, limit, ...page } = {}, ...search }: SearchRequest): Cursor {
  const [isWellFormed, carried = '', last = ''] = TOKEN.exec(token ?? '') ?? [];
  // AuthZEN's certification scenario sends a token without the limit of the first page, which then still holds.
  const digits = limit === undefined ? carried : `${BigInt(limit)}`;
  const prefix = `${digest([kind, search, page, digits])}.${digits}.`;
  if (token && !(isWellFormed && token.startsWith(prefix))) {
    throw new HttpError(400, 'page.token does not come from this search; only the token may change between pages');
  }
  return {
    after: Buffer.from(last, 'base64url').toString(ENCODING),
    pageSize: Math.min(digits === '' ? DEFAULT_LIMIT : Number(digits), LIMITS.batch),
    tokenAfter: (key) => prefix + Buffer.from(key, ENCODING).toString('base64url'),
  };
}

/** A hash that ignores the order of keys. It does not recurse, since a body may nest deeper than the call stack. */
function digest(json: unknown): string {
  const [pending, parts]: [unknown[], unknown[]] = [[json], []];
  while (pending.length > 0) {
    const value = pending.pop();
    if (Array.isArray(value)) {
      parts.push({ length: value.length });
      for (const item of value) pending.push(item);
    } else if (typeof value === 'object' && value !== null) {
      const keys = Object.keys(value).sort();
      parts.push(keys);
      for (const key of keys) pending.push(Reflect.get(value, key));
    } else {
      parts.push(value);
    }
  }
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 12);
}
