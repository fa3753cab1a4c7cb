import type { Filter } from './api-spec.js';

/** A sentence that tells a person what an endpoint's filter leaves out. */
export function describeFilter({ items, check }: Filter): string {
  return `It lists only the ${items} that pass ${JSON.stringify(check)}.`;
}
