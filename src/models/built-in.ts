import type { Model } from '../engine/model.js';
import { openidcs } from './openidcs/model.js';
import { opennebula } from './opennebula/model.js';
import { ovirt } from './ovirt/model.js';
import { proxmox, proxmox8 } from './proxmox/model.js';
import { vergeos } from './vergeos/model.js';

/** The models that a document may name. */
export const BUILT_IN_MODELS: ReadonlyMap<string, Model> = new Map(
  [proxmox, proxmox8, opennebula, ovirt, vergeos, openidcs].map((model) => [model.name, model]),
);
