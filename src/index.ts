export { type ErrorCode, PermtreeError } from './base/errors.js';
export { segment } from './base/segment.js';
export {
  type Change,
  type Config,
  type Context,
  type Decision,
  defineModel,
  Engine,
  type Explanation,
  type Expression,
  type Model,
  type Permissions,
  type Policy,
} from './core/index.js';
export { type ProxmoxPrivilege, proxmox, proxmox8 } from './systems/proxmox/model.js';
export { formatUserCfg } from './systems/proxmox/user-cfg/format.js';
export { parseUserCfg } from './systems/proxmox/user-cfg/parse.js';
