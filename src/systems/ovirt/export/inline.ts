// What `follow=` puts inside a reply's rows: their own lists, and whole records in place of references.

import { isRecord } from '../../../base/shape.js';
import { COLLECTIONS } from '../collections.js';

/** The lists that belong to one record, by the key of their rows. A URL has the list's field without its `_`. */
export const OWN_LISTS = ['permission', 'permit', 'group', 'disk_attachment', 'quota', 'gluster_volume'];

/**
 * The collections that `follow=` may fill. Not the owners of disks: if only some were seen, a shared disk would look
 * unshared.
 */
const FOLLOWABLE = COLLECTIONS.filter(
  ({ type, within }) => !within && !['VM', 'Template', 'User', 'Role'].includes(type),
);

/** Takes what is found inside rows. */
export interface InlineSink {
  /** A list that `url` would give. */
  list(url: string, collection: unknown): void;
  /** An object, under the key that its collection has for rows. */
  record(key: string, fields: Record<string, unknown>, place: string): void;
}

/** The last segment of the URL of a list whose rows are under `key`. */
export function segmentFor(key: string): string {
  return `${key.replaceAll('_', '')}s`;
}

/** `reply` as it would be without `follow=`, so that two from one URL can be compared. The rest goes to `finder`. */
export function takeInline(url: string, reply: unknown, sink: InlineSink): unknown {
  return mapRows(reply, (row, key) => {
    const isListed = url === `/${segmentFor(key)}` || COLLECTIONS.some((each) => each.within && each.key === key);
    return plainRow(row, isListed ? `${url}/${row.id}` : undefined, url, sink);
  });
}

function plainRow(row: Record<string, unknown>, own: string | undefined, place: string, sink: InlineSink): object {
  const fields = Object.entries(row).flatMap(([field, value]): [string, unknown][] => {
    const key = field.replace(/s$/, '');
    if (own && value !== null && field !== key && OWN_LISTS.includes(key)) {
      const url = `${own}/${segmentFor(key)}`;
      const isLink = isRecord(value) && Object.keys(value).join() === 'href';
      if (!isLink) sink.list(url, takeInline(url, value, sink));
      return [];
    }
    const collection = FOLLOWABLE.find((each) => each.key === key);
    if (!collection) return [[field, value]];
    const reference = (inner: Record<string, unknown>): object => {
      if (typeof inner.id !== 'string') return inner;
      const plain = plainRow(inner, `/${collection.segment}/${inner.id}`, place, sink);
      if (inner.name ?? inner.alias) sink.record(key, { ...plain }, `${place}: ${field}`);
      return { id: inner.id };
    };
    if (field === key) return [[field, isRecord(value) ? reference(value) : value]];
    const listed = mapRows(value, reference);
    // These two say where an object is. Any other list of objects is there only because it was followed.
    return field === 'data_centers' || (field === 'storage_domains' && !own?.startsWith('/datacenters/'))
      ? [[field, listed]]
      : [];
  });
  return Object.fromEntries(fields);
}

/** Maps the rows of a collection. Anything else passes unchanged, and is refused by the code that reads it. */
function mapRows(collection: unknown, change: (row: Record<string, unknown>, key: string) => object): unknown {
  if (!isRecord(collection)) return collection;
  return Object.fromEntries(
    Object.entries(collection).map(([key, rows]) => [
      key,
      Array.isArray(rows) ? rows.map((row) => (isRecord(row) ? change(row, key) : row)) : rows,
    ]),
  );
}
