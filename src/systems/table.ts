// The systems. Importing this loads Proxmox, and lets each of the others load when it is named.

import type { Model } from '../core/index.js';
import { defineLoaders, loadSystem } from '../system-api/registry.js';
import { system as proxmox } from './proxmox/system.js';

const OTHERS = {
  opennebula: () => import('./opennebula/system.js'),
  ovirt: () => import('./ovirt/system.js'),
  vergeos: () => import('./vergeos/system.js'),
  openidcs: () => import('./openidcs/system.js'),
};
defineLoaders(OTHERS);

/** As `--model` takes them. */
export const SYSTEM_NAMES: readonly string[] = [proxmox.name, ...Object.keys(OTHERS)];

export const DEFAULT_SYSTEM = proxmox;
export const DEFAULT_MODEL: Model = proxmox.models[0];

/** The default system's models, by the number of their release. */
export const RELEASES: Readonly<Record<'8' | '9', Model>> = { 8: proxmox.models[1], 9: DEFAULT_MODEL };

export async function loadAllSystems(): Promise<void> {
  await Promise.all(SYSTEM_NAMES.map(loadSystem));
}
