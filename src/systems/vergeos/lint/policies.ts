import { messageWithSuggestion } from '../../../base/near-miss.js';
import { sortedById } from '../../../base/order.js';
import { quote } from '../../../base/quote.js';
import { anchorOf } from '../../../core/index.js';
import type { Report } from '../../../system-api/finding.js';
import { tryResolvePath } from '../names.js';
import type { Records } from '../records.js';

/** A policy matches paths of keys, so one that has a row's name or a misspelt table misses its object. */
export function* lintPolicies(records: Records): Iterable<Report> {
  const policies = Array.from(records.view.policies.table.records(), ({ source, paths }) => ({
    id: source.id,
    paths,
  }));
  for (const { id, paths } of sortedById(policies)) {
    for (const path of paths.map(anchorOf)) {
      const problem = pathProblem(records, path);
      if (problem === undefined) continue;
      const message = `policy ${quote(id)} misses its object: ${problem}`;
      yield { code: 'unknown-path', path, message, advice: "Write the policy's paths with tables and keys." };
    }
  }
}

function pathProblem(records: Records, path: string): string | undefined {
  const meant = tryResolvePath(records, path);
  if (typeof meant !== 'string') return messageWithSuggestion(meant);
  return meant === path ? undefined : `it has the name ${path}, and the key is ${meant}`;
}
