import type { ChangeFields } from '../../../system-api/world-change.js';
import type { Policy, Role, Settings, Share, User, Vm } from '../world.js';

type Update<T> = { readonly name: string } & Partial<T>;
type LiveRole = Omit<Role, 'deletedAt'>;

/** One step of `OpenIDCS.apply`, as plain JSON data. An update sets the fields that it names. */
export type Change =
  | ({ readonly op: 'updateSettings' } & Settings)
  | { readonly op: 'addHost'; readonly name: string }
  | { readonly op: 'removeHost'; readonly name: string }
  | ({ readonly op: 'addUser' } & User)
  | ({ readonly op: 'updateUser' } & Update<User>)
  | { readonly op: 'removeUser'; readonly name: string }
  | ({ readonly op: 'addVm' } & Vm)
  | ({ readonly op: 'updateVm' } & Update<Vm>)
  | { readonly op: 'removeVm'; readonly name: string }
  | { readonly op: 'share'; readonly vm: string; readonly user: string; readonly permissions: Share }
  | { readonly op: 'unshare'; readonly vm: string; readonly user: string }
  | ({ readonly op: 'addRole' } & LiveRole)
  | ({ readonly op: 'updateRole' } & Update<LiveRole>)
  | { readonly op: 'cloneRole'; readonly from: string; readonly name: string }
  | { readonly op: 'deleteRole'; readonly name: string }
  | { readonly op: 'restoreRole'; readonly name: string }
  | { readonly op: 'purgeRole'; readonly name: string }
  | ({ readonly op: 'addPolicy' } & Policy)
  | ({ readonly op: 'updatePolicy' } & Update<Policy>)
  | { readonly op: 'removePolicy'; readonly name: string }
  | {
      readonly op: 'issueToken';
      readonly user: string;
      readonly name: string;
      /** Whether it keeps the roles and policies of this moment. Defaults to false. */
      readonly frozen?: boolean;
      /** Unix seconds. Defaults to 24 hours from now. */
      readonly expires?: number;
    }
  | { readonly op: 'revokeToken'; readonly user: string; readonly name: string };

/** The fields of one kind of change. */
export type FieldsOf<Op extends Change['op']> = ChangeFields<Change, Op>;
