import type { ChangeFields } from '../../../system-api/world-change.js';
import type { ActionGroup, RoleType } from '../action-groups.js';
import type { OvirtObject, Permission } from '../world.js';

/** A change in oVirt's terms. Whatever it refers to may go by name or by id. None has the shape of an engine's change. */
export type OvirtChange =
  | ({ readonly op: 'addPermission' } & Permission)
  | ({ readonly op: 'removePermission' } & Permission)
  | {
      readonly op: 'addRole';
      readonly name: string;
      readonly type: RoleType;
      readonly actionGroups: readonly ActionGroup[];
      readonly uuid?: string;
    }
  | { readonly op: 'updateRole'; readonly name: string; readonly actionGroups: readonly ActionGroup[] }
  | { readonly op: 'removeRole'; readonly name: string }
  | ({ readonly op: 'addObject' } & OvirtObject)
  | {
      readonly op: 'moveObject';
      readonly object: string;
      readonly parents: readonly string[];
      readonly notParents?: readonly string[];
    }
  | { readonly op: 'renameObject'; readonly object: string; readonly name: string }
  | { readonly op: 'removeObject'; readonly object: string }
  | {
      readonly op: 'addUser';
      readonly name: string;
      readonly uuid?: string;
      readonly groups?: readonly string[];
      /** It is the engine's, since oVirt leaves that to the directory. */
      readonly enabled?: boolean;
    }
  | { readonly op: 'setGroups'; readonly user: string; readonly groups: readonly string[] }
  | { readonly op: 'removeUser'; readonly name: string }
  | { readonly op: 'addGroup'; readonly name: string; readonly uuid?: string }
  | { readonly op: 'removeGroup'; readonly name: string };

/** What the change `Op` has beside its `op`. */
export type FieldsOf<Op extends OvirtChange['op']> = ChangeFields<OvirtChange, Op>;
