import { optional, shapeCheck, text } from '../../base/shape.js';
import { type Importer, readExport } from '../../system-api/importer.js';
import { collectTables } from './export/files.js';
import { readTables, type Tables } from './export/tables.js';
import { open } from './installation.js';
import { findRoot } from './root.js';
import { VergeOS } from './vergeos.js';

const checkOptions = shapeCheck('invalid-argument', { root: optional(text) });

/**
 * One cloud from its API tables, with a warning for each row that is left out. The tables do not mark the root
 * account, so `root` names it. It has no bearing on any decision.
 */
export function importTables(
  tables: Tables,
  options: { readonly root?: string } = {},
): { cloud: VergeOS; warnings: string[] } {
  checkOptions(options);
  const { world, warnings } = readTables(tables);
  return { cloud: new VergeOS({ ...world, ...options }), warnings };
}

/** Reads one JSON object of tables, or one file for each table. */
export const importer: Importer = (files) =>
  readExport(files, (texts) => {
    const { world, warnings } = readTables(collectTables(texts));
    return { engine: open({ ...world, root: findRoot(world) }).engine, warnings };
  });
