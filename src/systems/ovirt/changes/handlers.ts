import { flag, oneOf, optional, text, texts } from '../../../base/shape.js';
import { type Handlers, shaped } from '../../../system-api/world-change.js';
import type { Site } from '../site.js';
import { OBJECT, PERMISSION } from '../world.js';
import type { OvirtChange } from './change.js';
import { addObject, moveObject, removeObject, renameObject } from './objects.js';
import { addPermission, removePermission } from './permissions.js';
import { addGroup, addUser, removeGroup, removeUser, setGroups } from './principals.js';
import { addRole, removeRole, updateRole } from './roles.js';

const NEW = { name: text, uuid: optional(text) };

export const HANDLERS: Handlers<Site, OvirtChange> = {
  addPermission: shaped(PERMISSION, addPermission),
  removePermission: shaped(PERMISSION, removePermission),
  addRole: shaped({ ...NEW, type: oneOf('USER', 'ADMIN'), actionGroups: texts }, addRole),
  updateRole: shaped({ name: text, actionGroups: texts }, updateRole),
  removeRole: shaped({ name: text }, removeRole),
  addObject: shaped(OBJECT, addObject),
  moveObject: shaped({ object: text, parents: texts, notParents: optional(texts) }, moveObject),
  renameObject: shaped({ object: text, name: text }, renameObject),
  removeObject: shaped({ object: text }, removeObject),
  addUser: shaped({ ...NEW, groups: optional(texts), enabled: optional(flag) }, addUser),
  setGroups: shaped({ user: text, groups: texts }, setGroups),
  removeUser: shaped({ name: text }, removeUser),
  addGroup: shaped(NEW, addGroup),
  removeGroup: shaped({ name: text }, removeGroup),
};
