// A bundle: one JSON object from URL to the API's reply. A reply does not say what it lists, but its URL does.

import { PermtreeError, within } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { printable, quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { ExportText } from '../../importer.js';
import { type Row, rowsIn } from './row.js';

/** The data in each file, under the file's name. */
export function parseFiles(files: readonly ExportText[]): [name: string, data: unknown][] {
  return files.map(({ name, text }) => [name, within(name, () => parseJson(text))]);
}

/** The replies of one or more bundles, by their URL below the API's root. */
export class Replies {
  readonly #byUrl = new Map<string, unknown>();
  readonly #read = new Set<string>();

  constructor(bundles: Iterable<readonly [name: string, data: unknown]>) {
    for (const [name, bundle] of bundles) within(name, () => this.#add(bundle));
  }

  urls(): string[] {
    return [...this.#byUrl.keys()];
  }

  /** The rows under `key` in the reply from `url`, or undefined if the export lacks that reply. */
  rows(url: string, key: string): Row[] | undefined {
    if (!this.#byUrl.has(url)) return undefined;
    this.#read.add(url);
    return rowsIn(this.#byUrl.get(url), key, printable(url));
  }

  requireRows(url: string, key: string): Row[] {
    const rows = this.rows(url, key);
    if (!rows) throw new PermtreeError('invalid-file', `the export lacks the reply from ${url}`);
    return rows;
  }

  /** The URLs whose replies nothing has asked for. */
  unread(): string[] {
    return this.urls().filter((url) => !this.#read.has(url));
  }

  #add(bundle: unknown): void {
    const expected = 'expected one JSON object from URL to reply, such as { "/vms": { "vm": [...] } }';
    if (!isRecord(bundle)) throw new PermtreeError('invalid-file', `${expected}, not ${quote(bundle)}`);
    for (const [key, reply] of Object.entries(bundle)) {
      // Messages show the URL, and it may have been fetched with a password in it.
      const given = key.replace(/^(\w+:\/\/)?[^/]*@/, '$1');
      if (!/^(?:\/|https?:\/\/)/.test(given)) {
        throw new PermtreeError('invalid-file', `${expected}, but ${quote(given)} is no URL`);
      }
      // With some VMs out of sight, a shared disk would look like one VM's own.
      if (/[?&](?:search|max)=/.test(given)) {
        throw new PermtreeError(
          'invalid-file',
          `${quote(given)} gives part of a list; export it without search or max`,
        );
      }
      const url = given.replace(/\?.*/s, '').replace(/^.*?\/ovirt-engine\/api(?:\/v4)?(?=\/)|\/+$/g, '');
      if (this.#byUrl.has(url) && JSON.stringify(this.#byUrl.get(url)) !== JSON.stringify(reply)) {
        throw new PermtreeError('invalid-file', `there are two different replies from ${quote(url)}`);
      }
      this.#byUrl.set(url, reply);
    }
  }
}
