import { PermtreeError } from '../../../base/errors.js';
import { append } from '../../../base/multimap.js';
import { printable, quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import { takeInline } from './inline.js';
import { Row, readRows } from './row.js';

/** An export's replies, by their URL below the API's root. A list inside a row counts as the reply from its own URL. */
export class Replies {
  readonly #byUrl = new Map<string, unknown>();
  readonly #inline = new Map<string, unknown[]>();
  readonly #followed = new Map<string, Row[]>();
  readonly #read = new Set<string>();

  add(url: string, given: unknown): void {
    const reply = takeInline(url, given, {
      list: (inner, collection) => append(this.#inline, inner, collection),
      record: (key, fields, place) => append(this.#followed, key, new Row(fields, place)),
    });
    if (this.#byUrl.has(url)) requireSame(url, this.#byUrl.get(url), reply);
    this.#byUrl.set(url, reply);
  }

  urls(): string[] {
    return [...new Set([...this.#byUrl.keys(), ...this.#inline.keys()])];
  }

  /**
   * The rows under `key` in the reply from `url`, or undefined if the export lacks that reply. One that was asked for
   * counts before one inside a row, which may be a summary.
   */
  rows(url: string, key: string): Row[] | undefined {
    const replies = this.#byUrl.has(url) ? [this.#byUrl.get(url)] : (this.#inline.get(url) ?? []);
    if (replies.length === 0) return undefined;
    for (const other of replies.slice(1)) requireSame(url, replies[0], other);
    this.#read.add(url);
    return readRows(replies[0], key, printable(url));
  }

  requireRows(url: string, key: string): Row[] {
    const rows = this.rows(url, key);
    if (!rows) throw new PermtreeError('invalid-file', `the export lacks the reply from ${url}`);
    return rows;
  }

  /** The rows of every copy of that reply, for a reader that compares them itself. */
  everyRow(url: string, key: string): Row[] {
    const asked = this.#byUrl.has(url) ? this.requireRows(url, key) : [];
    return [...asked, ...(this.#inline.get(url) ?? []).flatMap((reply) => readRows(reply, key, printable(url)))];
  }

  /** The objects that stand in place of references, by the key that their collection has for rows. */
  followed(key: string): readonly Row[] {
    return this.#followed.get(key) ?? [];
  }

  /** The URLs whose replies nothing has asked for. */
  unread(): string[] {
    return [...this.#byUrl.keys()].filter((url) => !this.#read.has(url));
  }
}

function requireSame(url: string, a: unknown, b: unknown): void {
  if (!isSame(a, b)) throw new PermtreeError('invalid-file', `there are two different replies from ${quote(url)}`);
}

/** The order of fields, which differs between XML and JSON, plays no part. */
function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((each, at) => isSame(each, b[at]));
  if (!isRecord(a) || !isRecord(b)) return a === b;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}
