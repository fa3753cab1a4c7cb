import { within } from '../../base/errors.js';
import { isRecord } from '../../base/shape.js';
import { type ExportText, type Imported, type Importer, readExport } from '../../system-api/importer.js';
import { decodeXml } from '../../system-api/xml.js';
import { collectReplies, parseFiles } from './export/files.js';
import { readReplies } from './export/read.js';
import { open } from './installation.js';
import type { World } from './world.js';

/** Reads REST replies, or one file that holds a world as `new Ovirt` takes it. */
export const importer: Importer = (files) => readExport(files, readTexts, decodeXml);

function readTexts(texts: readonly ExportText[]): Imported {
  const files = parseFiles(texts);
  const { name = '', data } = files[0] ?? {};
  if (files.length === 1 && isRecord(data) && Array.isArray(data.objects)) {
    return { engine: within(name, () => open(withoutNulls(data) as World)).engine, warnings: [] };
  }
  const { world, warnings } = readReplies(collectReplies(files));
  return { engine: open(world).engine, warnings };
}

/** A program that writes a world may give `null` for a field that it has no value for. */
function withoutNulls(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(withoutNulls);
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).flatMap(([key, value]) => (value === null ? [] : [[key, withoutNulls(value)]])),
  );
}
