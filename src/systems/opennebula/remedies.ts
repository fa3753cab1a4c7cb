import { joinRemedies, type Remedy } from '../../system-api/installation.js';
import { type Level, ONEADMIN, RIGHTS, type Right, stoppedBy } from './catalog.js';
import { addToGroup, chmod, createRule, enable, unlock } from './commands.js';
import { fixedOwnership, levelsAt, OWNER, rightToChmod, withDigit } from './mode.js';
import { shownPath, shownSubject } from './names.js';
import { parseSelection, parseSubject } from './paths.js';
import type { Records } from './records.js';
import { formatSelector, isSelectable } from './rule.js';
import { rulesGiving } from './sources.js';
import type { Resource, User } from './world.js';

/** The first remedy only enables the user and lifts the lock. Each of the others does that, and then grants. */
export function* findRemedies(zone: Records, subject: string, path: string, privilege: string): Iterable<Remedy> {
  const who = parseSubject(subject);
  const user = who?.sign === '#' ? zone.users.get(who.id) : undefined;
  if (!user) return;
  const clearing = user.enabled === false ? [enable(user.id)] : [];
  let object = zone.objects.get(path);
  if (object && stoppedBy(object.lock).includes(privilege as Level)) {
    const lifting = unlock(object);
    if (!lifting) return;
    const holder = object.lockOwner === null ? '' : `${shownSubject(zone, `${object.lockOwner}`)} or `;
    clearing.push({ ...lifting, notes: [`Only ${holder}an administrator can lift the lock.`] });
    object = { ...object, lock: null };
  }
  if (clearing.length > 0) yield joinRemedies(clearing);

  const right = RIGHTS.find((each) => each === privilege || `${each}.exempt` === privilege);
  const grants = right ? [object && byMode(user, object, right), byRule(zone, user, path, right)] : [];
  if (!right || parseSelection(path)?.type === 'HOOK') grants.push(asAdministrator(zone, user));
  for (const grant of grants) if (grant) yield joinRemedies([...clearing, grant]);
}

/** Only the owner's digit is for one user alone. */
function byMode(user: User, object: Resource, right: Right): Remedy | undefined {
  if (right === 'CREATE' || object.owner !== user.id || fixedOwnership(object.type, object.id)) return undefined;
  const mode = withDigit(object.mode, OWNER, [...levelsAt(object.mode, OWNER), right]);
  const isLockedOut = stoppedBy(object.lock).includes(rightToChmod(object.mode, mode));
  return mode === object.mode || isLockedOut ? undefined : chmod(object, mode);
}

function byRule(zone: Records, { id }: User, path: string, right: Right): Remedy | undefined {
  const selection = parseSelection(path);
  if (!selection || (right === 'CREATE') !== (path === `/${selection.type}`)) return undefined;
  const { type, objects } = selection;
  if (type === 'HOOK' || !isSelectable(type, objects)) return undefined;
  if (rulesGiving(zone, { sign: '#', id }, type, objects, right).length > 0) return undefined;
  const note = `The rule gives ${shownSubject(zone, `${id}`)} ${right} on ${shownPath(zone, path)}.`;
  return { ...createRule(`#${id} ${type}/${formatSelector(objects)} ${right}`), notes: [note] };
}

function asAdministrator(zone: Records, { id, groups }: User): Remedy | undefined {
  if (zone.isAdministrator(id)) return undefined;
  return {
    ...addToGroup(id, groups, ONEADMIN),
    notes: ['No rule can give this, and an administrator may do anything.'],
  };
}
