import type { Model } from '../engine/model.js';
import { proxmox, proxmox8 } from './proxmox/model.js';

/** The models that a document may name. */
export const BUILT_IN_MODELS: ReadonlyMap<string, Model> = new Map(
  [proxmox, proxmox8].map((model) => [model.name, model]),
);
