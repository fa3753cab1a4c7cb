import type { Endpoint, Filter } from './api-spec.js';

/** What may still stop or shorten a call that passes the declared check. */
export function notesOn({ permissions: { description }, filters = [] }: Endpoint): string[] {
  return [...(description ? [description.replace(/\s+/g, ' ').trim()] : []), ...filters.map(noteOnFilter)];
}

export function noteOnFilter({ items, check }: Filter): string {
  return `It lists only the ${items} that pass ${JSON.stringify(check)}.`;
}
