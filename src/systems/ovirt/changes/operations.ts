import { flag, oneOf, optional, text, texts } from '../../../base/shape.js';
import { type Operations, operation } from '../../../system-api/world-change.js';
import type { Records } from '../records.js';
import { OBJECT, PERMISSION } from '../world.js';
import type { OvirtChange } from './change.js';
import { addObject, moveObject, removeObject, renameObject } from './objects.js';
import { addPermission, removePermission } from './permissions.js';
import { addGroup, addUser, removeGroup, removeUser, setGroups } from './principals.js';
import { addRole, removeRole, updateRole } from './roles.js';

const NEW = { name: text, uuid: optional(text) };

/** The fields of each of oVirt's own changes, and what makes it. */
export const OPERATIONS: Operations<Records, OvirtChange> = {
  addPermission: operation(PERMISSION, addPermission),
  removePermission: operation(PERMISSION, removePermission),
  addRole: operation({ ...NEW, type: oneOf('USER', 'ADMIN'), actionGroups: texts }, addRole),
  updateRole: operation({ name: text, actionGroups: texts }, updateRole),
  removeRole: operation({ name: text }, removeRole),
  addObject: operation(OBJECT, addObject),
  moveObject: operation({ object: text, parents: texts, notParents: optional(texts) }, moveObject),
  renameObject: operation({ object: text, name: text }, renameObject),
  removeObject: operation({ object: text }, removeObject),
  addUser: operation({ ...NEW, groups: optional(texts), enabled: optional(flag) }, addUser),
  setGroups: operation({ user: text, groups: texts }, setGroups),
  removeUser: operation({ name: text }, removeUser),
  addGroup: operation(NEW, addGroup),
  removeGroup: operation({ name: text }, removeGroup),
};
