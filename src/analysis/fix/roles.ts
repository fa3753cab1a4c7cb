import { byBytes, sorted } from '../../base/order.js';
import type { EngineView, Role } from '../../core/index.js';

/** One extra privilege of these is better than a new role. An OpenNebula right always comes with its `.exempt` twin. */
const HARMLESS = /\.(?:Audit|exempt)$/;

/** Finds an existing role for some privileges, or defines a new one. */
export class RoleChooser {
  /** The roles that would have to be added. */
  readonly newRoles: Role[] = [];
  readonly #view: EngineView;
  readonly #maxExtra: number;

  constructor(view: EngineView, exact: boolean) {
    this.#view = view;
    this.#maxExtra = exact ? 0 : 1;
  }

  /** The smallest role with all of `wanted`. Privileges in `held`, which the subject has anyway, are not extra. */
  roleFor(wanted: readonly string[], held: readonly string[]): string {
    const view = this.#view;
    const extraIn = ({ privileges }: Role): string[] =>
      privileges.filter((each) => !wanted.includes(each) && !held.includes(each));
    const candidates = [...view.roles.records(), ...this.newRoles].filter((role) => {
      if (view.cancels(role.id) || !wanted.every((each) => role.privileges.includes(each))) return false;
      return extraIn(role).length <= this.#maxExtra && extraIn(role).every((each) => HARMLESS.test(each));
    });
    const [best] = candidates.sort(
      (a, b) =>
        extraIn(a).length - extraIn(b).length || a.privileges.length - b.privileges.length || byBytes(a.id, b.id),
    );
    return (best ?? this.#create(sorted(wanted))).id;
  }

  #create(privileges: readonly string[]): Role {
    const named = privileges.length > 3 ? [privileges[0], 'and', privileges.length - 1, 'more'] : privileges;
    const stem = `Only-${named.join('-') || 'nothing'}`.replace(/[^\w.-]/g, '_').slice(0, 100);
    let id = stem;
    for (let suffix = 2; this.#view.roles.has(id) || this.newRoles.some((role) => role.id === id); suffix++)
      id = `${stem}-${suffix}`;
    const role = { id, privileges };
    this.newRoles.push(role);
    return role;
  }
}
