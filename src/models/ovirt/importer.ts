import { within } from '../../base/errors.js';
import { isRecord } from '../../base/shape.js';
import { type ExportText, type Imported, type Importer, readExport } from '../importer.js';
import { Ovirt } from './ovirt.js';
import { readReplies } from './rest/parse.js';
import { parseFiles, Replies } from './rest/replies.js';
import { typedPath } from './spelling.js';
import type { World } from './world.js';

/** Reads bundles of REST replies, or one file that holds a world as `new Ovirt` takes it. */
export const importer: Importer = (files) => readExport(files, readTexts);

function readTexts(files: readonly ExportText[]): Imported {
  const parsed = parseFiles(files);
  const [name = '', data] = parsed[0] ?? [];
  if (parsed.length === 1 && isRecord(data) && Array.isArray(data.objects)) {
    const { engine } = within(name, () => new Ovirt(data as World));
    return { engine, warnings: [], pathOf: (typed) => typedPath(typed) };
  }
  const { world, warnings, userId, objectId, accounts } = readReplies(new Replies(parsed));
  const { engine } = new Ovirt(world);
  engine.apply(accounts.map((account) => ({ op: 'updateUser', ...account })));
  return { engine, warnings, subjectOf: userId, pathOf: (typed) => typedPath(typed, objectId) };
}
