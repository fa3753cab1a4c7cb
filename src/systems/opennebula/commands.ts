// OpenNebula's commands, each with the change that does the same.

import { shellLine } from '../../base/shell.js';
import type { Remedy } from '../../system-api/installation.js';
import type { ObjectType } from './catalog.js';
import type { OpenNebulaChange } from './changes/change.js';
import { pathOf } from './paths.js';
import type { ObjectRef } from './world.js';

const ABBREVIATED: Partial<Record<ObjectType, string>> = {
  NET: 'vnet',
  MARKETPLACE: 'market',
  MARKETPLACEAPP: 'marketapp',
};

/** The command for a type. Documents have none: each kind belongs to a service of its own. */
export function toolFor(type: ObjectType): string | undefined {
  return type === 'DOCUMENT' ? undefined : `one${ABBREVIATED[type] ?? type.toLowerCase()}`;
}

/** `rule` has ids and no names, so nothing in it is special inside the double quotes that OpenNebula's manual uses. */
export function createRule(rule: string): Remedy {
  return remedy({ op: 'addRule', rule }, `oneacl create "${rule}"`);
}

/** `oneacl delete`. */
export function deleteRule(id: number): Remedy {
  return remedy({ op: 'removeRule', rule: id }, shellLine(['oneacl', 'delete', `${id}`]));
}

/** `oneuser enable`. */
export function enable(user: number): Remedy {
  return remedy({ op: 'updateUser', user, enabled: true }, shellLine(['oneuser', 'enable', `${user}`]));
}

/** Undefined for a type that has no command. */
export function unlock(object: ObjectRef): Remedy | undefined {
  const tool = toolFor(object.type);
  if (!tool) return undefined;
  return remedy({ op: 'unlock', object: pathOf(object) }, shellLine([tool, 'unlock', `${object.id}`]));
}

/** Undefined for a type that has no command, and for a virtual router, where the command also changes its VMs. */
export function chmod(object: ObjectRef, mode: string): Remedy | undefined {
  const tool = toolFor(object.type);
  if (!tool || object.type === 'VROUTER') return undefined;
  return remedy({ op: 'chmod', object: pathOf(object), mode }, shellLine([tool, 'chmod', `${object.id}`, mode]));
}

/** `oneuser addgroup`, for a user who is now in `groups`. */
export function addToGroup(user: number, groups: readonly number[], group: number): Remedy {
  const command = shellLine(['oneuser', 'addgroup', `${user}`, `${group}`]);
  return remedy({ op: 'updateUser', user, groups: [...groups, group] }, command);
}

function remedy(change: OpenNebulaChange, command: string): Remedy {
  return { changes: [change], commands: [command] };
}
