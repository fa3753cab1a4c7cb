// The entries and policies that a world becomes, told as the roles, shares and host ACLs that they stand for.

import { quote } from '../../base/quote.js';
import type { Entry } from '../../core/index.js';
import type { Records } from './records.js';
import { findResource, findVm } from './resources.js';
import { splitId } from './translate/namespace.js';
import { type Share, shareOf } from './world.js';

const RULES = new Map([
  ['needs-a-resource', "the rule that a 'vm:' permission needs a resource"],
  ['needs-a-vm', 'the rule that this permission is asked on a VM'],
  ['not-yet-created', 'the rule that a VM which does not exist can only be created'],
  ['below-a-vm', 'the rule that nothing lies below a VM'],
]);

const LIMITS = new Map([
  ['user', "on one's own, shared and ownerless VMs"],
  ['guest', "on one's own VMs"],
]);

/** Undefined for a token's entry, which an operator has added. */
export function describeEntry(records: Records, entry: Entry): string | undefined {
  const { path, subject, propagate } = entry;
  if (records.view.tokens.has(subject)) return undefined;
  const { token, rest } = splitId(entry.role);
  const role = `the role ${quote(rest.replace(/^custom:/, ''))}${asFrozen(token)}`;
  const vm = findVm(records, path);
  if (vm?.owner !== undefined) {
    const isOwner = subject.split('!')[0] === vm.owner;
    return `${role} ${isOwner ? 'as the owner of' : 'through the share of'} vm:${vm.name}`;
  }
  if (vm) return `${role} on vm:${vm.name}, which has no owner`;
  if (path === '/') return role;
  const host = findResource(records, path);
  if (host === undefined) return `${role} for new VMs on host:${path.split('/')[2]}`;
  return propagate ? `${role} on ${host}` : `${role} on ${host} (it counts only ${LIMITS.get(rest)})`;
}

/** For a policy that comes from the translation. */
export function describePolicy({ vms }: Records, id: string): string {
  const { token, rest } = splitId(id);
  const [, kind, name = ''] = /^([^:]+):(.*)$/s.exec(rest) ?? [];
  const policy = `the policy ${quote(name)}${asFrozen(token)}`;
  switch (kind) {
    case 'policy':
      return policy;
    case 'unnamed-vm':
      return `${policy} (the request names no VM)`;
    case 'unnamed-host':
      return `${policy} (the request names no host)`;
    case 'host-acl':
      return name === '(empty)' ? 'an empty host ACL' : `the host ACL ${name.startsWith('(') ? name : `[${name}]`}`;
    case 'share': {
      const [, vmName = '', user = ''] = /^([^:]+):(.*)$/s.exec(name) ?? [];
      const vm = vms.get(vmName);
      return `the share of vm:${vmName} with ${quote(user)} (${describeShare((vm && shareOf(vm, user)) ?? [])})`;
    }
    default:
      return RULES.get(id) ?? policy;
  }
}

/** A share's name, or else its permissions. */
export function describeShare(share: Share): string {
  return typeof share === 'string' ? share : share.join(', ') || 'nothing';
}

function asFrozen(token: string | undefined): string {
  return token === undefined ? '' : ` as ${quote(token)} keeps it`;
}
