import { Engine, parseUserCfg, proxmox } from '../../src/index.js';

export function engineFrom(userCfg, model = proxmox) {
  return new Engine(model, parseUserCfg(userCfg, { model }).config);
}

/** The code, message and [suggestion] of the error that `action` throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    return `${error.code}: ${error.message}${error.suggestion ? ` [${error.suggestion}]` : ''}`;
  }
  throw new Error('nothing was thrown');
}
