import { within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { optional, shapeCheck, text } from '../../base/shape.js';
import { segmentsOf } from '../../engine/path.js';
import type { Importer } from '../importer.js';
import { VergeOS } from './cloud.js';
import { tablesIn } from './export/files.js';
import { readTables, type Tables } from './export/tables.js';
import { pathOf } from './scope.js';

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
export const importer: Importer = (files) => {
  const { world, warnings } = readTables(tablesIn(files));
  return { engine: new VergeOS(world).engine, warnings, pathOf: typedPath };
};

/** `/vms/07` would inherit from `/vms`, and miss what holds for VM 7. */
function typedPath(typed: string): string {
  const [type, ...below] = segmentsOf(typed);
  if (type === undefined) return typed;
  return within(`invalid path ${quote(typed)}`, () =>
    pathOf(below.length === 0 ? { type } : { type, id: below.join('/') }),
  );
}
