import { invalidFile } from '../../../base/errors.js';
import { formatRule, type Rule, type Selector } from '../rule.js';
import type { NewResource, User, World } from '../world.js';

/** Tells of something that is left out of one record. */
export type Warn = (message: string) => void;

/** What the files have given so far. */
export class PartialWorld {
  readonly users = new Map<number, User>();
  readonly objects: NewResource[] = [];
  /** By stored form. */
  readonly rules = new Map<string, { id: number; zone: Selector }>();
  /** By group, as `onegroup list` has them. */
  readonly members = new Map<number, number[]>();
  /** From `onezone show`. */
  readonly shownZones = new Map<number, string | undefined>();
  /** By group, as the `GNAME` of any record has it. */
  readonly groupNames = new Map<number, string>();
  /** The file that each record comes from, by its name. */
  readonly origins = new Map<string, string>();
  readonly warnings: string[] = [];
  hasAcl = false;

  /** Notes where a record comes from, and returns the function that warns about it. Throws if it has come before. */
  begin(label: string, file: string): Warn {
    const earlier = this.origins.get(label);
    if (earlier !== undefined) throw invalidFile(`it is already in ${earlier}`);
    this.origins.set(label, file);
    return (message) => this.warnings.push(`${file}: ${label}: ${message}`);
  }

  addRule(id: number, rule: Rule | undefined, warn: Warn): void {
    if (!rule) return;
    const twin = this.rules.get(formatRule(rule));
    if (twin) warn(`left out, because it allows the same as ACL ${twin.id}`);
    else this.rules.set(formatRule(rule), { id, zone: rule.zone });
  }
}

/** The world, once every file is read. */
export function finish(partial: PartialWorld, zone?: number): { world: World; warnings: string[] } {
  if (partial.users.size === 0) throw invalidFile('the export has no users; add the output of `oneuser list -x`');
  if (!partial.hasAcl) partial.warnings.push('the export has no ACL_POOL, so no rule applies; add `oneacl list -x`');
  compareMembers(partial);
  nameUnlistedGroups(partial);
  const rules = Array.from(partial.rules, ([rule, { id }]) => ({ id, rule }));
  const world = {
    zone: zone ?? localZone(partial),
    users: [...partial.users.values()],
    objects: partial.objects,
    rules,
  };
  return { world, warnings: partial.warnings };
}

/** The files are made one after another, so they can disagree. OpenNebula decides by the user's record. */
function compareMembers({ members, users, warnings }: PartialWorld): void {
  for (const [group, ids] of members) {
    for (const id of ids.filter((each) => !users.get(each)?.groups.includes(group))) {
      warnings.push(`GROUP ${group}: its member ${id} is left out, because no USER ${id} lists this group`);
    }
  }
}

/** Without `onegroup list`, the groups that users are in still have the names that other records give them. */
function nameUnlistedGroups({ users, members, groupNames, objects }: PartialWorld): void {
  for (const id of new Set([...users.values()].flatMap(({ groups }) => groups))) {
    const name = groupNames.get(id);
    if (name && !members.has(id)) objects.push({ type: 'GROUP', id, name });
  }
}

/** No pool says which zone it comes from, and a wrong guess would apply another zone's rules. */
function localZone({ shownZones, objects, rules }: PartialWorld): number {
  const listed = objects.filter(({ type }) => type === 'ZONE').map(({ id }) => id);
  const named = [...rules.values()].filter(({ zone }) => zone.sign === '#').map(({ zone }) => zone.id);
  const candidates = [...new Set([[...shownZones.keys()], listed].find((ids) => ids.length > 0) ?? [0, ...named])];
  if (candidates.length > 1) {
    const zones = candidates.sort((a, b) => a - b).join(', ');
    throw invalidFile(
      `the export could be from any of the zones ${zones}; add \`onezone show -x ID\` for its own alone`,
    );
  }
  const [id = 0] = candidates;
  const name = shownZones.get(id);
  if (shownZones.has(id) && !listed.includes(id)) objects.push({ type: 'ZONE', id, ...(name && { name }) });
  return id;
}
