// What a newer world does to the additions of a store.

import { quote } from '../../base/quote.js';
import { type Change, type CompiledPolicy, conflict, type EngineView, type Policy } from '../../core/index.js';
import { relocatePolicy } from './additions.js';
import { evadesDeny } from './frozen-limits.js';
import { readVmPaths } from './translate/inventory.js';

/** See `System.adaptAdditions`. Entries and policies follow a VM to its new host, as they do when a change moves it. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): Change[] {
  const present = readVmPaths(after);
  const moves = Array.from(readVmPaths(before), ([name, from]) => ({ from, to: present.get(name) ?? from })).filter(
    ({ from, to }) => to !== from,
  );
  return additions.map((change) => {
    if (change.op === 'grant')
      return { ...change, path: moves.find(({ from }) => from === change.path)?.to ?? change.path };
    if (change.op !== 'addPolicy') return change;
    if (change.effect === 'deny') requireStillBinding(before, after, change);
    return relocatePolicy(before.policies.table.get(change.id) as CompiledPolicy, moves).at(-1) ?? change;
  });
}

/** Throws if `after` has a frozen token that gets round `deny`, or newly overrides a role that it goes by. */
function requireStillBinding(before: EngineView, after: EngineView, deny: Policy): void {
  const policy = `the added policy ${quote(deny.id)}`;
  const token = [...after.users.ids()].find((id) => id.includes('!') && evadesDeny(after, id, deny));
  if (token) throw conflict(`the frozen token ${quote(token)} would get round ${policy}`);
  const role = deny.roles?.find((id) => after.roles.has(`custom:${id}`) && !before.roles.has(`custom:${id}`));
  if (role) throw conflict(`${policy} goes by role ${quote(role)}, which is now overridden; delete it first`);
}
