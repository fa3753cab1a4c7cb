import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import { permissionsOfShare } from '../permissions.js';
import type { Records } from '../records.js';
import { requireAll, requireRecord } from '../references.js';
import { shareOf, type Vm } from '../world.js';
import { copy } from './add.js';
import type { FieldsOf } from './change.js';

/** Throws while a host ACL lists the host. It is not removed from the ACL, since an empty ACL could mean all hosts. */
export function removeHost(
  { hosts, users, vms, vmsByHost, usersByHost }: Records,
  { name }: FieldsOf<'removeHost'>,
): void {
  requireAll(hosts, 'host', [name]);
  const [vm] = vms.values(vmsByHost.get(name));
  if (vm) throw conflict(`VM ${quote(vm.name)} is still on host ${quote(name)}`);
  const [user] = users.values(usersByHost.get(name));
  if (user) throw conflict(`host ${quote(name)} is still in the host ACL of ${quote(user.name)}`);
  hosts.delete(name);
}

/** Replaces any share that the user has on the VM. */
export function share({ vms }: Records, { vm: name, user, permissions }: FieldsOf<'share'>): void {
  const vm = requireRecord(vms, 'VM', name);
  permissionsOfShare(permissions);
  vms.set(name, { ...vm, shares: { ...vm.shares, [user]: copy(permissions) } });
}

/** A misspelt user is an error, or it would pass for the end of a share. */
export function unshare({ users, vms }: Records, { vm, user }: FieldsOf<'unshare'>): void {
  requireRecord(users, 'user', user);
  vms.set(vm, withoutShare(requireRecord(vms, 'VM', vm), user));
}

/** `vm` with no share for `user`. */
export function withoutShare(vm: Vm, user: string): Vm {
  if (!vm.shares || shareOf(vm, user) === undefined) return vm;
  return { ...vm, shares: Object.fromEntries(Object.entries(vm.shares).filter(([name]) => name !== user)) };
}
