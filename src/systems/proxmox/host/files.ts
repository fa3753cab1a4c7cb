// Reads the facts in the files of `/etc/pve`. The facts of a damaged file count as unknown, with a warning.

import { decodeLossily } from '../../../base/decode.js';
import { invalidFile, PermtreeError } from '../../../base/errors.js';
import { printable } from '../../../base/quote.js';
import type { Guest, Host } from '../../../system-api/handlers.js';
import type { ExportFile } from '../../../system-api/importer.js';
import { parseGuestConf } from './guest-conf.js';
import { parseDatacenterCfg } from './tag-access.js';
import { parseVnets } from './vnets.js';

/** The file of the vnets. */
export const VNETS = 'sdn/vnets.cfg';
/** The file of the cluster's options. */
export const DATACENTER = 'datacenter.cfg';

/** A guest's file. A name without `nodes/N/` goes through the host's links to its own node's folders. */
const GUEST = /^(nodes\/[^/]+\/)?(qemu-server|lxc)\/([1-9]\d{0,8})\.conf$/;

/** Names are relative to `/etc/pve`. An absent file means that nothing is set. */
export function parseHostFiles(files: readonly ExportFile[], warn: (warning: string) => void): Host {
  const read = <T>(same: readonly ExportFile[], what: string, parse: (text: string) => T): T | undefined => {
    try {
      if (same.length > 1) throw invalidFile('there may be only one such file');
      // Only free text can be in a code page, and that is dropped.
      return parse(decodeLossily(same[0] ? same[0].contents : ''));
    } catch (error) {
      if (!(error instanceof PermtreeError)) throw error;
      warn(`${same.map(({ name }) => printable(name)).join(' and ')}: ${error.message}; ${what} unknown`);
      return undefined;
    }
  };
  const guests: Record<string, Guest> = {};
  for (const [id, { type, same }] of guestFiles(files)) {
    const guest = read(same, `guest ${id} counts as`, (text) => parseGuestConf(type, text));
    if (guest) guests[id] = guest;
  }
  const named = (name: string): ExportFile[] => files.filter((file) => file.name === name);
  const zones = read(named(VNETS), 'the vnets count as', parseVnets);
  const tags = read(named(DATACENTER), 'who may set tags counts as', parseDatacenterCfg);
  return { guests, ...(zones && { zones }), ...(tags && { tags }) };
}

interface GuestFiles {
  readonly type: Guest['type'];
  readonly isLinked: boolean;
  readonly same: ExportFile[];
}

/** A copy that followed the links has some guests twice, and then those under `nodes/` count. */
function guestFiles(files: readonly ExportFile[]): Map<string, GuestFiles> {
  const byId = new Map<string, GuestFiles>();
  for (const file of files) {
    const [, node, folder, id] = GUEST.exec(file.name) ?? [];
    if (id === undefined) continue;
    const [isLinked, earlier] = [node === undefined, byId.get(id)];
    if (earlier?.isLinked === isLinked) earlier.same.push(file);
    else if (!earlier || !isLinked) byId.set(id, { type: folder === 'lxc' ? 'lxc' : 'qemu', isLinked, same: [file] });
  }
  return byId;
}
