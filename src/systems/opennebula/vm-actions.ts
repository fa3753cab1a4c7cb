// The right that each action on a VM needs, as `VM_*_OPERATIONS` set it in oned.conf.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { oneOf, optional, shapeCheck } from '../../base/shape.js';
import { LEVELS, type Level } from './catalog.js';

const BY_ADMIN = ['backup', 'delete', 'delete-recreate', 'deploy', 'migrate', 'recover', 'resched', 'retry'] as const;
const BY_MANAGE = [
  'disk-attach',
  'disk-resize',
  'disk-saveas',
  'disk-snapshot',
  'hold',
  'nic-attach',
  'poweroff',
  'reboot',
  'release',
  'rename',
  'resize',
  'resume',
  'sched-action',
  'sg-attach',
  'snapshot',
  'stop',
  'suspend',
  'terminate',
  'undeploy',
  'update',
  'updateconf',
] as const;

/** An action, or a class of actions, as oned.conf names it. */
export type VmAction = (typeof BY_ADMIN | typeof BY_MANAGE)[number];
/** The actions that need another right than their default. */
export type VmActionRights = Readonly<Partial<Record<VmAction, Level>>>;

const DEFAULTS = new Map<VmAction, Level>([
  ...BY_ADMIN.map((action) => [action, 'ADMIN'] as const),
  ...BY_MANAGE.map((action) => [action, 'MANAGE'] as const),
]);

/** Throws at an unknown action or right. */
export const checkVmActions = shapeCheck(
  'invalid-config',
  Object.fromEntries([...DEFAULTS.keys()].map((action) => [action, optional(oneOf(...LEVELS))])),
);

/** Whether `word` is an action. */
export function isVmAction(word: string): word is VmAction {
  return DEFAULTS.has(word as VmAction);
}

/** The configured right, or else the default. Throws at an unknown action. */
export function rightForAction(action: VmAction, configured: VmActionRights): Level {
  const usual = DEFAULTS.get(action);
  if (!usual) throw new PermtreeError('invalid-argument', describeUnknown('VM action', action, DEFAULTS.keys()));
  return configured[action] ?? usual;
}
