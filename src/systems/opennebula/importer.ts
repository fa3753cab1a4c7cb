import type { Importer } from '../../system-api/importer.js';
import { parseExport } from './export/read.js';
import { open } from './installation.js';
import { parseId } from './lookup.js';

/** Reads what the `one*` commands print. */
export const importer: Importer = (files) => {
  const { world, warnings } = parseExport(files);
  const { engine, records: zone } = open(world);
  for (const { id, name = '' } of zone.users.values()) {
    const other = parseId(name);
    if (other !== undefined && other !== id && zone.users.has(other)) {
      warnings.push(`USER ${id}: its name also means user ${other}, so ask for it by id`);
    }
  }
  return { engine, warnings };
};
