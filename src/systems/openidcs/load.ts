import { within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { isRecord, list, optional, record, shapeCheck } from '../../base/shape.js';
import { forEachInSteps, type Work } from '../../base/work.js';
import { addHost, addPolicy, addRole, addToken, addUser, addVm, copy, putSettings } from './changes/add.js';
import { policyNamer } from './changes/valid-names.js';
import { Records } from './records.js';
import { checkingReferences } from './references.js';
import type { Policy, World } from './world.js';

/** Throws unless its argument has only a world's sections. Their records are not looked at. */
export const checkSections: (world: unknown) => void = shapeCheck('invalid-config', {
  settings: optional(record),
  hosts: optional(list),
  roles: optional(list),
  users: optional(list),
  vms: optional(list),
  policies: optional(list),
  tokens: optional(list),
});

/** The records of `world`. Throws at the first that is malformed or names something unknown. */
export function* loadingWorld(world: World): Work<Records> {
  const records = new Records();
  const section = <T>(name: string, items: readonly T[] = [], add: (records: Records, item: T) => void): Work =>
    forEachInSteps(items, (item, index) => {
      const label = isRecord(item) && typeof item.name === 'string' ? ` (${quote(item.name)})` : '';
      within(`${name}[${index}]${label}`, () => add(records, item));
    });
  within('world', () => checkSections(world));
  within('settings', () => putSettings(records, world.settings ?? {}));
  yield* section('hosts', world.hosts, addHost);
  yield* section('roles', world.roles, addRole);
  yield* section('users', world.users, addUser);
  yield* section('vms', world.vms, addVm);
  yield* section('policies', withNames(world.policies ?? []), addPolicy);
  yield* section('tokens', world.tokens, addToken);
  yield* checkingReferences(records);
  return records;
}

/** A copy of the records as a world. */
export function saveWorld({ settings, hosts, roles, users, vms, policies, tokens }: Records): Required<World> {
  return copy({
    settings,
    hosts: hosts.values(),
    roles: roles.values(),
    users: users.values(),
    vms: vms.values(),
    policies: policies.values(),
    tokens: tokens.values(),
  });
}

/** Names the unnamed policies before any is added, so that none gets the name of a later one. */
function withNames(policies: readonly Policy[]): Policy[] {
  const nextName = policyNamer(new Set(Array.from(policies, (policy) => policy?.name)));
  return Array.from(policies, (policy) =>
    isRecord(policy) && policy.name === undefined ? { ...policy, name: nextName() } : policy,
  );
}
