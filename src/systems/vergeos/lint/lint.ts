import { sorted } from '../../../base/order.js';
import { byTreeOrder } from '../../../core/index.js';
import type { Report } from '../../../system-api/finding.js';
import type { Records } from '../records.js';
import { lintAccess } from './access.js';
import { lintPermission } from './permissions.js';
import { lintPolicies } from './policies.js';

/** The findings about a cloud's permissions, users and policies. */
export function* lint(records: Records): Iterable<Report> {
  for (const subject of sorted(records.accounts.keys())) {
    for (const path of records.permissions.pathsOf(subject).sort(byTreeOrder)) {
      yield* lintPermission(records, subject, path);
    }
  }
  yield* lintAccess(records);
  yield* lintPolicies(records);
}
