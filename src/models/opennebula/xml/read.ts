import { located, within } from '../../../base/errors.js';
import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { type ExportFile, type ExportText, readExport } from '../../importer.js';
import { decodeXml, type Element, invalidFile, parseDocuments } from '../../xml.js';
import { TYPE_OF_ELEMENT } from '../catalog.js';
import { formatRule, type Selector } from '../rule.js';
import type { NewResource, User, World } from '../world.js';
import { readRule } from './acl.js';
import { readObject, readUser } from './records.js';
import { idIn, idsIn } from './values.js';

const ELEMENTS = ['ACL', ...TYPE_OF_ELEMENT.keys()];
/** Pools list usage beside their records, under the same ids. */
const QUOTAS = /^(DEFAULT_\w+_)?QUOTAS$/;

/** What the files have given so far. */
class Draft {
  readonly users = new Map<number, User>();
  readonly objects: NewResource[] = [];
  /** By stored form. */
  readonly rules = new Map<string, { id: number; zone: Selector }>();
  /** By group, as `onegroup list` has them. */
  readonly members = new Map<number, number[]>();
  /** From `onezone show`. */
  readonly shownZones = new Set<number>();
  /** The file that each record comes from, by its name. */
  readonly origins = new Map<string, string>();
  readonly warnings: string[] = [];
  hasAcl = false;
}

/**
 * The world in the output of `one* list -x` and `one* show -x`. A warning names what is left out; what could not be
 * left out safely is an error. `zone` is the zone that the files come from, and only a federation needs it.
 */
export function parseExport(files: readonly ExportFile[], zone?: number): { world: World; warnings: string[] } {
  return readExport(files, (texts) => readTexts(texts, zone), decodeXml);
}

function readTexts(files: readonly ExportText[], zone?: number): { world: World; warnings: string[] } {
  const draft = new Draft();
  for (const { name, text } of files) {
    within(name, () => {
      for (const root of parseDocuments(text, 'export with -x, as in `oneuser list -x`'))
        readDocument(draft, root, name);
    });
  }
  if (draft.users.size === 0) throw invalidFile('the export has no users; add the output of `oneuser list -x`');
  if (!draft.hasAcl) draft.warnings.push('the export has no ACL_POOL, so no rule applies; add `oneacl list -x`');
  compareMembers(draft);
  const rules = Array.from(draft.rules, ([rule, { id }]) => ({ id, rule }));
  const world = { zone: zone ?? localZone(draft), users: [...draft.users.values()], objects: draft.objects, rules };
  return { world, warnings: draft.warnings };
}

function readDocument(draft: Draft, root: Element, file: string): void {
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
  if (name === 'ACL') draft.hasAcl = true;
  if (root.name === 'ZONE') {
    draft.shownZones.add(idIn(root.required('ID')));
    return;
  }
  if (root.hasText) throw invalidFile(`${root.name} has text outside its elements`);
  const stray =
    name === root.name ? undefined : root.children().find((child) => child.name !== name && !QUOTAS.test(child.name));
  if (stray) throw invalidFile(`${root.name} cannot hold ${quote(stray.name)}`);
  for (const [index, element] of (name === root.name ? [root] : root.children(name)).entries()) {
    let label = `${name} at position ${index + 1}`;
    try {
      const id = idIn(element.required('ID'));
      label = `${name} ${id}`;
      const earlier = draft.origins.get(label);
      if (earlier !== undefined) throw invalidFile(`it is already in ${earlier}`);
      draft.origins.set(label, file);
      readRecord(draft, element, id, (message) => draft.warnings.push(`${file}: ${label}: ${message}`));
    } catch (error) {
      throw located(error, label);
    }
  }
}

function readRecord(draft: Draft, element: Element, id: number, warn: (message: string) => void): void {
  const type = TYPE_OF_ELEMENT.get(element.name);
  if (type === undefined) {
    const rule = readRule(element, warn);
    if (!rule) return;
    const twin = draft.rules.get(formatRule(rule));
    if (twin) warn(`left out, because it allows the same as ACL ${twin.id}`);
    else draft.rules.set(formatRule(rule), { id, zone: rule.zone });
  } else if (type === 'USER') {
    draft.users.set(id, readUser(element, id, warn));
  } else {
    draft.objects.push(readObject(element, type, id, warn));
    if (type === 'GROUP') draft.members.set(id, idsIn(element.optional('USERS')));
  }
}

/** The files are made one after another, so they can disagree. OpenNebula decides by the user's record. */
function compareMembers({ members, users, warnings }: Draft): void {
  for (const [group, ids] of members) {
    for (const id of ids.filter((each) => !users.get(each)?.groups.includes(group))) {
      warnings.push(`GROUP ${group}: its member ${id} is left out, because no USER ${id} lists this group`);
    }
  }
}

/** No pool says which zone it comes from, and a wrong guess would apply another zone's rules. */
function localZone({ shownZones, objects, rules }: Draft): number {
  const listed = objects.filter(({ type }) => type === 'ZONE').map(({ id }) => id);
  const named = [...rules.values()].filter(({ zone }) => zone.sign === '#').map(({ zone }) => zone.id);
  const candidates = [...new Set([[...shownZones], listed].find((ids) => ids.length > 0) ?? [0, ...named])];
  if (candidates.length > 1) {
    const zones = candidates.sort((a, b) => a - b).join(', ');
    throw invalidFile(
      `the export could be from any of the zones ${zones}; add \`onezone show -x ID\` for its own alone`,
    );
  }
  const [id = 0] = candidates;
  if (shownZones.has(id) && !listed.includes(id)) objects.push({ type: 'ZONE', id });
  return id;
}
