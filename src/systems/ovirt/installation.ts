import { finished, type Work } from '../../base/work.js';
import { type Installation, installed, type WorldObject } from '../../system-api/installation.js';
import { dispatch } from '../../system-api/world-change.js';
import { HANDLERS } from './changes/handlers.js';
import { byTypeThenId } from './hierarchy.js';
import { lintOf } from './lint.js';
import { namesOf } from './names.js';
import { ancestorTypes, labelOfType } from './object-types.js';
import { remediesOf } from './remedies.js';
import { Site } from './site.js';
import { verbsOf } from './verbs.js';
import type { World } from './world.js';

export interface OvirtInstallation extends Installation {
  readonly site: Site;
}

/** Throws if oVirt could not hold `world`. */
export function open(world: World): OvirtInstallation {
  return finished(opening(world));
}

export function* opening(world: World): Work<OvirtInstallation> {
  const site = yield* Site.loading(world);
  return installed<OvirtInstallation>({
    site,
    engine: site.engine,
    journal: site.journal,
    names: namesOf(site),
    ops: Object.keys(HANDLERS),
    verbs: verbsOf(site),
    toWorld: () => site.toWorld(),
    apply: (changes, now) => dispatch(HANDLERS, site, changes, now),
    objects: () => treeOf(site),
    remedies: (user, path, privilege) => remediesOf(site, user, path, privilege),
    lint: () => lintOf(site),
  });
}

/** An object with several parents is shown in the innermost, such as a disk in its VM. */
function treeOf({ hierarchy }: Site): WorldObject[] {
  return hierarchy.all().map(({ type, id, name = id, path, parents }) => {
    const inward = ancestorTypes(type);
    const [parent] = parents
      .map((each) => hierarchy.require(each))
      .sort((a, b) => inward.indexOf(a.type) - inward.indexOf(b.type) || byTypeThenId(a, b));
    return { path, type: labelOfType(type), name, ...(parent && { parent: parent.path }) };
  });
}
