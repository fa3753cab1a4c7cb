import { within } from '../../../../base/errors.js';
import { Engine, type Model } from '../../../../core/index.js';
import type { Host } from '../../../../system-api/handlers.js';
import { type ExportFile, type Imported, readExport } from '../../../../system-api/importer.js';
import { proxmox, proxmox8 } from '../../model.js';
import { buildConfig, hasNoAccessOnPools, modelForVersion } from '../access.js';
import { type Row, readNames, readZones } from '../rows.js';
import { readTagAccess } from '../tag-access.js';
import { classifyListings } from './classify.js';
import { checkGaps, hasAllPools } from './gaps.js';

/** `asked` overrules the release that the listings show. `usual` applies if they show none. */
interface Releases {
  readonly asked?: Model;
  readonly usual?: Model;
}

/** Reads what `pveum ... list` and `pvesh get` print. Throws if what they leave out could give a wrong allow. */
export function readListings(
  files: readonly ExportFile[],
  { asked, usual }: Releases = {},
): Imported & { host: Host; listedGuests?: string[] } {
  return readExport(files, (texts) => {
    const warnings: string[] = [];
    const warn = (warning: string): void => void warnings.push(warning);
    const { lists, guests } = classifyListings(texts, warn);
    const { users = [], groups = [], roles = [], pools = [], acl = [], version: [version] = [] } = lists;
    const model = version ? modelForVersion(version, asked, warn) : (asked ?? inferModel(roles) ?? usual ?? proxmox);
    const config = checkGaps(buildConfig({ users, groups, roles, pools, acl }, model, warn), lists, model, warn);
    const engine = within('the listings', () => new Engine<string>(model, config));
    const { vnets, options: [options] = [], resources = [] } = lists;
    const ids = [...Object.keys(guests), ...resources.flatMap(({ vmid }) => (vmid === undefined ? [] : `${vmid}`))];
    const host = {
      guests,
      ...(!hasAllPools(config, lists) && { lacksPools: true as const }),
      ...(vnets && { zones: within('the vnets', () => readZones(vnets)) }),
      ...(options && { tags: within('the options', () => readTagAccess(options)) }),
    };
    return { engine, host, listedGuests: hasNoAccessOnPools(engine) ? ids : undefined, warnings };
  });
}

/** Administrator has every privilege, and only PVE 8 has VM.Monitor. */
function inferModel(roles: readonly Row[]): Model | undefined {
  const administrator = roles.find(({ roleid }) => roleid === 'Administrator');
  return administrator && (readNames(administrator, 'privs').includes('VM.Monitor') ? proxmox8 : proxmox);
}
