import { defineSystemModel, type Model, type OtherRole } from '../../core/index.js';
import { PVE_8, PVE_9, type RoleName } from './catalog.js';
import { PROXMOX_RULES, ROOT } from './rules.js';

/** A privilege of Proxmox VE 9. */
export type ProxmoxPrivilege = (typeof PVE_9.privileges)[number];

type ProxmoxRole = RoleName | 'NoAccess' | OtherRole;

const SHARED = { inheritance: 'replace', superusers: [ROOT] } as const;

/** Proxmox VE 9. */
export const proxmox: Model<ProxmoxPrivilege, ProxmoxRole> = defineSystemModel(PROXMOX_RULES, {
  name: 'proxmox',
  ...SHARED,
  ...PVE_9,
});

/** Proxmox VE 8, which has `VM.Monitor`, and lacks `VM.GuestAgent.*` and `VM.Replicate`. */
export const proxmox8: Model<(typeof PVE_8.privileges)[number], ProxmoxRole> = defineSystemModel(PROXMOX_RULES, {
  name: 'proxmox8',
  ...SHARED,
  ...PVE_8,
});

export function isProxmox(model: Model): boolean {
  return model === proxmox || model === proxmox8;
}

/** For what must take a config of either release. */
export function proxmoxOfAnyRelease(): Model {
  const privileges = [...new Set([...proxmox.privileges, ...proxmox8.privileges])];
  return defineSystemModel<string>(PROXMOX_RULES, { ...proxmox, privileges });
}
