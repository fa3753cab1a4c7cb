// The objects that an export lists.

import { quote } from '../../../base/quote.js';
import { COLLECTIONS } from '../collections.js';
import type { ObjectType } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import type { Replies } from './replies.js';
import type { Row } from './row.js';

/** An object as its collection lists it. */
export interface ListedObject {
  readonly type: ObjectType;
  readonly id: string;
  readonly name: string | undefined;
  readonly row: Row;
  /** Its own URL. */
  readonly url: string;
}

/** Every object of an export but System, by id. */
export type Inventory = ReadonlyMap<string, ListedObject>;

/** The objects, with containers before their contents. One that only `follow=` shows counts too. */
export function readInventory(replies: Replies): Inventory {
  const items = new Map<string, ListedObject>();
  const urls = replies.urls();
  for (const { type, segment, key, within } of COLLECTIONS) {
    const add = (row: Row, url: string): void => {
      const name = row.text(type === 'User' ? 'user_name' : 'name') ?? row.text('alias');
      items.set(row.id, { type, id: row.id, name, row, url: `${url}/${row.id}` });
    };
    const pattern = new RegExp(`^${within ? `/${within}/[^/]+` : ''}/${segment}$`);
    for (const url of urls.filter((each) => pattern.test(each))) {
      for (const row of replies.requireRows(url, key)) {
        if (row.id === SYSTEM || items.has(row.id)) throw row.invalid(`another object has the id ${quote(row.id)}`);
        add(row, url);
      }
    }
    for (const row of replies.followed(key)) if (row.id !== SYSTEM && !items.has(row.id)) add(row, `/${segment}`);
  }
  return items;
}
