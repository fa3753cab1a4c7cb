import type { Endpoint } from './api-spec.js';

/** What may still stop or shorten a call that passes the declared check. */
export function notesOn({ permissions: { description }, filters = [] }: Endpoint): string[] {
  const filtered = filters.map(({ items, check }) => `It lists only the ${items} that pass ${JSON.stringify(check)}.`);
  return [...(description ? [description.replace(/\s+/g, ' ').trim()] : []), ...filtered];
}
