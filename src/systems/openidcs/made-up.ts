// What a translation has made up, as far as its names tell. A config without its world has nothing else to go by.

import { type EngineView, isWithin, normalForm, userOfToken } from '../../core/index.js';
import type { Request } from '../../system-api/requests.js';
import { escapes, outlasts } from './frozen-limits.js';
import { MISPLACED } from './translate/acls.js';
import { isInventory } from './translate/inventory.js';

export function isMadeUpPolicy(id: string): boolean {
  const isRule = MISPLACED.some((policy) => policy.id === id);
  return isRule || /^(?:policy|unnamed-vm|unnamed-host|host-acl|share|frozen):/.test(id);
}

export function isAclGroup(id: string): boolean {
  return id.startsWith('limited-to:');
}

function isMadeUpGroup(id: string): boolean {
  return isAclGroup(id) || /^(?:role|frozen):/.test(id);
}

/** See `System.needsWorld`. */
export function needsWorld(view: EngineView, request: Request, by: 'verb' | 'program'): boolean {
  if (!MISPLACED.some(({ id }) => view.policies.table.has(id))) return false;
  const frozen = (): string[] => [...view.users.ids()].filter((id) => id.includes('!'));
  const frozenOf = (user: string): string[] => frozen().filter((id) => userOfToken(id) === user);
  const isFrozen = (id: string): boolean => id.includes('!') && view.users.has(id);
  switch (request.op) {
    // A holder also has entries of their own on VMs, and a new one would have no host ACL.
    case 'regroup':
      return (
        [...request.join, ...request.leave].some(isMadeUpGroup) ||
        isMadeUpSubject(request.member) ||
        frozenOf(request.member).length > 0
      );
    case 'addUser':
      return request.groups.some(isMadeUpGroup);
    case 'addGroup':
      return isMadeUpGroup(request.id) || (request.members ?? []).some(isMadeUpSubject);
    case 'removeGroup':
      return isMadeUpGroup(request.id);
    case 'grant':
      return !view.tokens.has(request.subject) && (by === 'verb' || isMadeUpSubject(request.subject));
    case 'revoke':
      return !view.tokens.has(request.subject) && (isMadeUpSubject(request.subject) || keepsRole(view, request));

    // Frozen tokens would not follow their user.
    case 'removeUser':
      return frozenOf(request.id).length > 0;
    case 'enable':
      return (request.enabled && isFrozen(request.id)) || frozenOf(request.id).length > 0;
    case 'expire':
      return isFrozen(request.id) || frozenOf(request.id).some((token) => outlasts(view, token, request.expires));
    case 'addPolicy':
      return isMadeUpPolicy(request.id) || frozen().some((token) => escapes(view, token, request));
    case 'removePolicy':
      return isMadeUpPolicy(request.id);

    case 'updateRole':
      return request.id.startsWith('frozen:');
    // Deleting an override brings back the built-in role.
    case 'removeRole':
      return by === 'verb' && Object.keys(view.model.roles).some((name) => request.id === `custom:${name}`);

    // Owners, shares and host ACLs would not follow an object, nor bind what reaches it by another way.
    case 'addPool':
      return isInventory(request.id) || (request.members ?? []).some(isAboutHosts);
    case 'removePool':
      return isInventory(request.id);
    case 'addToPool':
      return isInventory(request.pool) || isAboutHosts(request.path);
    case 'link':
      return isAboutHosts(request.path) || isAboutHosts(request.parent);
    case 'move':
      return isAboutHosts(request.from) || isAboutHosts(request.to);
    case 'removeTree':
      return isAboutHosts(request.path);
    default:
      return false;
  }
}

function isMadeUpSubject(subject: string): boolean {
  return subject.startsWith('@') && isMadeUpGroup(subject.slice(1));
}

/** Whether the user has the role by its group, which no revoke of an entry of theirs would end. */
function keepsRole({ subjects }: EngineView, { subject, role }: { subject: string; role: string }): boolean {
  return subjects.isMember(`@role:${role.replace(/^custom:/, '')}`, subject) || role.startsWith('frozen:');
}

function isAboutHosts(typed: string): boolean {
  const path = normalForm(typed);
  return path === '/' || isWithin(path, '/hosts');
}
