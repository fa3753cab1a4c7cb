// What the stages of the pages about Proxmox share. No page has this name.

import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { SECRET } from '../../apps/server/servers.js';
import { certificateFor, mockHost } from '../../support/hosts.js';

/** The tests run in a clone that is installed already. */
export const installed = (standIn) => standIn('npm', '[ "$*" = ci ]');

/** The swap for a command in a `sh` block that must end with the status of a denial or a finding. */
export const answersNo = (end) => ({ [`${end}\n`]: `${end} && exit 1 || [ $? -eq 1 ]\n` });

/** A host on loopback, whose authority the reader has as pve-root-ca.pem. Returns the swaps that lead to it. */
export async function hostOverTls(folder, options) {
  const tls = certificateFor();
  copyFileSync(tls.file, join(folder, 'pve-root-ca.pem'));
  const { url } = await mockHost({ ...options, tls });
  return { 'https://pve.example.com:8006': url, '=SECRET': `=${SECRET}` };
}
