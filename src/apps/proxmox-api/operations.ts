// The operation behind each endpoint of api-specs/proxmox-access.json.

import { LIMITS } from '../../base/limits.js';
import { VERSION } from '../../base/version.js';
import { proxmox8 } from '../../systems/proxmox/model.js';
import { listAcl, modifyAcl } from '../verbs/acl.js';
import { addGroup, deleteGroup, listGroups, modifyGroup, showGroup } from '../verbs/groups.js';
import { type Operation, operation } from '../verbs/operation.js';
import { optional, text } from '../verbs/parameters.js';
import { addPool, deletePool, listPools, modifyPool, showPool } from '../verbs/pools.js';
import { addRole, deleteRole, listRoles, modifyRole, showRole } from '../verbs/roles.js';
import { addToken, deleteToken, listTokens, modifyToken, showToken } from '../verbs/tokens.js';
import { addUser, deleteUser, listUsers, modifyUser, setPassword, showUser } from '../verbs/users.js';
import { showPermissions } from './permissions.js';
import { listRealms, showRealm } from './realms.js';

/** The endpoint that issues tickets. */
export const SIGN_IN = 'POST /access/ticket';
/** The parameter with which a caller confirms their own password. */
export const CONFIRMATION = 'confirmation-password';

/** Signing in is not an `Operation`, since it has no caller yet. */
export const SIGN_IN_PARAMETERS = {
  username: text('the user, with or without @REALM', LIMITS.nameLength),
  password: text('the password, or a valid ticket to renew', LIMITS.pathLength),
  realm: optional(text('the realm, if the name lacks it', LIMITS.nameLength)),
  'new-format': optional(text('ignored')),
  otp: optional(text('ignored')),
};

/** Clients choose their calls by the release, so the reply has the release of the engine's model. */
const showVersion = operation({
  parameters: {},
  run({ engine }) {
    const release = engine.model === proxmox8 ? '8.4' : '9.1';
    return { version: `${release}.0`, release, repoid: '00000000', permtree: VERSION };
  },
});

/** Lists only what is served below `/access`, which excludes `openid` and `tfa`. */
const listAccess = operation({
  parameters: {},
  run(): { subdir: string }[] {
    const below = [...Object.keys(OPERATIONS), SIGN_IN].flatMap((name) => / \/access\/(\w+)/.exec(name)?.[1] ?? []);
    return [...new Set(below)].map((subdir) => ({ subdir }));
  },
});

/** By endpoint. */
export const OPERATIONS: Readonly<Record<string, Operation>> = {
  'GET /version': showVersion,
  'GET /access': listAccess,
  'GET /access/domains': listRealms,
  'GET /access/domains/{realm}': showRealm,
  'GET /access/users': listUsers,
  'POST /access/users': addUser,
  'GET /access/users/{userid}': showUser,
  'PUT /access/users/{userid}': modifyUser,
  'DELETE /access/users/{userid}': deleteUser,
  'GET /access/users/{userid}/token': listTokens,
  'GET /access/users/{userid}/token/{tokenid}': showToken,
  'POST /access/users/{userid}/token/{tokenid}': addToken,
  'PUT /access/users/{userid}/token/{tokenid}': modifyToken,
  'DELETE /access/users/{userid}/token/{tokenid}': deleteToken,
  'GET /access/groups': listGroups,
  'POST /access/groups': addGroup,
  'GET /access/groups/{groupid}': showGroup,
  'PUT /access/groups/{groupid}': modifyGroup,
  'DELETE /access/groups/{groupid}': deleteGroup,
  'GET /access/roles': listRoles,
  'POST /access/roles': addRole,
  'GET /access/roles/{roleid}': showRole,
  'PUT /access/roles/{roleid}': modifyRole,
  'DELETE /access/roles/{roleid}': deleteRole,
  'GET /access/acl': listAcl,
  'PUT /access/acl': modifyAcl,
  'GET /access/permissions': showPermissions,
  'PUT /access/password': {
    ...setPassword,
    parameters: {
      ...setPassword.parameters,
      [CONFIRMATION]: optional(text("the caller's own password, which all but root@pam must give", LIMITS.pathLength)),
    },
  },
  'GET /pools': listPools,
  'POST /pools': addPool,
  'PUT /pools': modifyPool,
  'DELETE /pools': deletePool,
  'GET /pools/{poolid}': showPool,
  'PUT /pools/{poolid}': modifyPool,
  'DELETE /pools/{poolid}': deletePool,
};
