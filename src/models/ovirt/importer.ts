import { within } from '../../base/errors.js';
import { isRecord } from '../../base/shape.js';
import { invalidPath, segmentsOf } from '../../engine/path.js';
import type { Importer } from '../importer.js';
import { Ovirt } from './ovirt.js';
import { SYSTEM_PATH } from './paths.js';
import { readReplies } from './rest/parse.js';
import { parseFiles, Replies } from './rest/replies.js';
import type { World } from './world.js';

/** Reads bundles of REST replies, or one file that holds a world as `new Ovirt` takes it. */
export const importer: Importer = (files) => {
  const parsed = parseFiles(files);
  const [name = '', data] = parsed[0] ?? [];
  if (parsed.length === 1 && isRecord(data) && Array.isArray(data.objects)) {
    const installation = within(name, () => new Ovirt(data as World));
    return { engine: installation.engine, warnings: [], pathOf: typedPath(installation, (id) => id) };
  }
  const { world, warnings, userId, objectId } = readReplies(new Replies(parsed));
  const installation = new Ovirt(world);
  return { engine: installation.engine, warnings, subjectOf: userId, pathOf: typedPath(installation, objectId) };
};

function typedPath(installation: Ovirt, objectId: (typed: string) => string): (typed: string) => string {
  return (typed) => {
    if (typed === '/') return SYSTEM_PATH;
    if (!typed.startsWith('/')) return installation.pathOf(objectId(typed));
    const [segment = '', below] = segmentsOf(typed);
    if (below !== undefined) throw invalidPath(typed, 'an object is one segment below /, whatever its parents');
    // A segment that starts with `_` is an id that is escaped already.
    return segment.startsWith('_') ? typed : installation.pathOf(objectId(segment));
  };
}
