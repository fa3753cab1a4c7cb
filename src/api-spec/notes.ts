import type { Filter } from './api-spec.js';

export function noteOnFilter({ items, check }: Filter): string {
  return `It lists only the ${items} that pass ${JSON.stringify(check)}.`;
}
