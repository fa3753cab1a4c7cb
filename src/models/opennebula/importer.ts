import { invalidPath, segmentsOf } from '../../engine/path.js';
import type { Importer } from '../importer.js';
import { OBJECT_TYPES, type ObjectType } from './catalog.js';
import { OpenNebula } from './opennebula.js';
import { parseExport } from './xml/read.js';
import { TYPE_OF_ELEMENT } from './xml/records.js';

/** Reads the XML of the `one*` commands for the command line. A user goes by id or by name, and an id comes first. */
export const importer: Importer = (files) => {
  const { world, warnings } = parseExport(files);
  const users = world.users ?? [];
  const subjects = new Map(users.map(({ id }) => [`${id}`, `${id}`]));
  for (const { id, name } of users) {
    if (name === undefined) continue;
    const taken = subjects.get(name) ?? `${id}`;
    if (taken !== `${id}`) warnings.push(`USER ${id}: its name also means user ${taken}, so ask for it by id`);
    subjects.set(name, taken);
  }
  return {
    engine: new OpenNebula(world).engine,
    warnings,
    subjectOf: (typed) => subjects.get(typed) ?? subjects.get(typed.replace(/^#(?=\d+$)/, '')) ?? typed,
    pathOf,
  };
};

/** Takes a type in any case or by its XML name, and an id with or without `#`: `vnet/#7` is `/NET/7`. */
function pathOf(typed: string): string {
  const [name = '', ...below] = segmentsOf(typed);
  const type = TYPE_OF_ELEMENT.get(name.toUpperCase()) ?? (name.toUpperCase() as ObjectType);
  if (!OBJECT_TYPES.has(type)) return typed;
  if (below.length === 0) return `/${type}`;
  // A path below an object would inherit its rights, but not its lock.
  const [, id] = /^#?(\d+)$/.exec(below.join('/')) ?? [];
  if (id === undefined) throw invalidPath(typed, `expected /${type} or /${type}/ID`);
  return `/${type}/${Number(id)}`;
}
