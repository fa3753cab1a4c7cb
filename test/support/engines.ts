import { Engine, parseUserCfg, proxmox } from '../../src/index.js';

export function engineFrom(userCfg, model = proxmox) {
  return new Engine(model, parseUserCfg(userCfg, { model }).config);
}

/** The code and message of the error that `action` throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
  throw new Error('nothing was thrown');
}
