// Joins the translation of a world to the operator's additions, which must follow each change.

import type { Work } from '../../../base/work.js';
import type { Translator, Write } from '../../../system-api/define-world.js';
import { listAddedPolicies, relocateAdditions, requireDeniedRoles } from '../additions.js';
import { requireLimitsApply } from '../frozen-limits.js';
import type { Records } from '../records.js';
import { type Translation, translatingParts } from './config.js';
import { allParts, findTouched, type Parts } from './parts.js';
import { changesWithRecreation } from './recreated.js';

/** OpenIDCS's translation. */
export const translator: Translator<Records, Parts> = {
  findTouched,
  translating: (records, parts) => (parts ? translatingParts(records, parts) : translatingAll(records)),
  reconcile,
};

function* translatingAll(records: Records): Work<Translation> {
  const translation = yield* translatingParts(records, allParts(records));
  for (const { id } of translation.policies) records.derivedPolicies.set(id, true);
  return translation;
}

function reconcile(records: Records, before: Translation, after: Translation, write: Write): void {
  const added = listAddedPolicies(records);
  requireDeniedRoles(records, added);
  write([...relocateAdditions(records, before, added), ...changesWithRecreation(records, before, after)]);
  // A store tells by its log whom the operator has disabled, so this is stated even if an export had done so already.
  for (const [id, { after: user }] of records.users.edits) {
    if (user?.enabled === false) write([{ op: 'updateUser', id, enabled: false }]);
  }
  for (const { id } of before.policies) records.derivedPolicies.delete(id);
  for (const { id } of after.policies) records.derivedPolicies.set(id, true);
  for (const [id, { after: token }] of records.tokens.edits) {
    if (token?.snapshot) requireLimitsApply(records.view, id, listAddedPolicies(records));
  }
}
