// The changes to policies. Each is named after its `op`.

import { within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { EVERYONE } from '../names.js';
import { compilePolicy } from '../policies/compile.js';
import type { Policy } from '../policies/policy.js';
import type { State } from '../state/state.js';
import { merged, POLICY } from './fields.js';
import { requireFree, requireName, requireRecord, requireRole, requireSubject } from './require.js';

/** Even a stored policy names only subjects that exist: a deny for a misspelt one would be a hole. */
export function addPolicy(state: State, policy: Policy): void {
  requireName(state, 'policy', policy.id, 'new');
  requireFree(state.policies.table, 'policy', policy.id);
  within(`policy ${quote(policy.id)}`, () => {
    for (const subject of policy.subjects ?? []) if (subject !== EVERYONE) requireSubject(state, subject, 'new');
    for (const role of policy.roles ?? []) requireRole(state, role);
    putPolicy(state, policy);
  });
}

/** Compiles and stores a policy whose names have been checked. */
export function putPolicy(state: State, policy: Policy): void {
  const compiled = compilePolicy(policy, state.model);
  state.policies.table.set(policy.id, { ...compiled, source: copyPolicy(merged(POLICY, {}, policy)) });
}

export function removePolicy(state: State, { id }: { id: string }): void {
  requireRecord(state.policies.table, 'policy', id);
  state.policies.table.set(id, undefined);
}

/** Takes a subject or role that is being removed out of each policy. One that then concerns nobody goes too. */
export function removeFromPolicies(state: State, field: 'subjects' | 'roles', name: string): void {
  for (const policy of state.policies.naming(field === 'subjects' ? name : undefined)) {
    if (!policy.source[field]?.includes(name)) continue;
    const source = { ...policy.source, [field]: policy.source[field].filter((other) => other !== name) };
    state.policies.table.set(
      source.id,
      source.subjects?.length || source.roles?.length ? { ...policy, source } : undefined,
    );
  }
}

/** A deep copy, which shares nothing with the caller's object. */
export function copyPolicy(policy: Policy): Policy {
  return JSON.parse(JSON.stringify(policy));
}
