import type { Importer } from '../importer.js';
import { OpenNebula } from './opennebula.js';
import { spellingOf, withoutSign } from './spelling.js';
import { parseExport } from './xml/read.js';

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
  const { engine } = new OpenNebula(world);
  return {
    engine,
    warnings,
    ...spellingOf(engine),
    // A name that fits two is no error here, because a warning has said whom it means.
    subjectOf: (typed) => subjects.get(typed) ?? subjects.get(withoutSign(typed)) ?? typed,
  };
};
