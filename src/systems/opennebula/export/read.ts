import { invalidFile, within, withLocation } from '../../../base/errors.js';
import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { type ExportFile, type ExportText, readExport } from '../../../system-api/importer.js';
import { decodeXml, Element } from '../../../system-api/xml.js';
import { TYPE_OF_ELEMENT } from '../catalog.js';
import type { World } from '../world.js';
import { acceptedRule, readRule } from './acl.js';
import { splitDocuments } from './documents.js';
import { finish, PartialWorld, type Warn } from './partial-world.js';
import { readObject, readUser } from './records.js';
import { readTableRules } from './table.js';
import { readId, readIds } from './values.js';

const ELEMENTS = ['ACL', ...TYPE_OF_ELEMENT.keys()];
/** Pools list usage beside their records, under the same ids. */
const QUOTAS = /^(DEFAULT_\w+_)?QUOTAS$/;

/**
 * The world in the output of `one* list` and `one* show`, with -x or -j, and in the table of `oneacl list`. A warning
 * names what is left out; what could not be left out safely is an error.
 * `zone` is the zone that the files come from, and only a federation needs it.
 */
export function parseExport(files: readonly ExportFile[], zone?: number): { world: World; warnings: string[] } {
  return readExport(files, (texts) => readTexts(texts, zone), decodeXml);
}

function readTexts(files: readonly ExportText[], zone?: number): { world: World; warnings: string[] } {
  const partial = new PartialWorld();
  for (const { name, text } of files) {
    within(name, () => {
      const { roots, tables } = splitDocuments(text);
      for (const root of roots) readDocument(partial, root, name);
      for (const table of tables) readTable(partial, table.text, table.line, name);
    });
  }
  return finish(partial, zone);
}

function readDocument(partial: PartialWorld, root: Element, file: string): void {
  const name = root.name.replace(/_POOL$/, '');
  if (!ELEMENTS.includes(name)) {
    throw invalidFile(
      describeUnknown(
        'document',
        root.name,
        ELEMENTS.map((each) => `${each}_POOL`),
      ),
    );
  }
  if (name === 'ACL') partial.hasAcl = true;
  if (root.name === 'ZONE') {
    partial.shownZones.set(readId(root.required('ID')), root.optional('NAME')?.text());
    return;
  }
  if (root.hasText) throw invalidFile(`${root.name} has text outside its elements`);
  const stray =
    name === root.name ? undefined : root.children().find((child) => child.name !== name && !QUOTAS.test(child.name));
  if (stray) throw invalidFile(`${root.name} cannot hold ${quote(stray.name)}`);
  for (const [index, element] of (name === root.name ? [root] : root.children(name)).entries()) {
    let label = `${name} at position ${index + 1}`;
    try {
      const id = readId(element.required('ID'));
      label = `${name} ${id}`;
      readRecord(partial, element, id, partial.begin(label, file));
    } catch (error) {
      throw withLocation(error, label);
    }
  }
}

function readTable(partial: PartialWorld, table: string, line: number, file: string): void {
  partial.hasAcl = true;
  for (const row of readTableRules(table, line)) {
    const id = readId(new Element('ID', row.id));
    const warn = within(`ACL ${id}`, () => partial.begin(`ACL ${id}`, file));
    partial.addRule(id, acceptedRule(row.rule, warn), warn);
  }
}

function readRecord(partial: PartialWorld, element: Element, id: number, warn: Warn): void {
  const type = TYPE_OF_ELEMENT.get(element.name);
  if (type === undefined) {
    partial.addRule(id, readRule(element, warn), warn);
  } else if (type === 'USER') {
    partial.users.set(id, readUser(element, id, warn));
  } else {
    partial.objects.push(readObject(element, type, id, warn));
    if (type === 'GROUP') partial.members.set(id, readIds(element.optional('USERS')));
  }
  const [group, name] = [element.optional('GID'), element.optional('GNAME')?.text()];
  if (group && name) partial.groupNames.set(readId(group), name);
}
