import { byBytes, sorted } from '../../base/order.js';
import type { Role } from '../../core/config.js';
import type { State } from '../../core/state/state.js';

/** One such privilege too many is better than a new role. An OpenNebula right always comes with its `.exempt` twin. */
const HARMLESS = /\.(?:Audit|exempt)$/;

/** Finds a role for some privileges, or makes one up. */
export class RoleChooser {
  /** The roles that would have to be added. */
  readonly made: Role[] = [];
  readonly #state: State;
  readonly #mostExtra: number;

  constructor(state: State, exact: boolean) {
    this.#state = state;
    this.#mostExtra = exact ? 0 : 1;
  }

  /** `held` are the privileges that the subject has there anyway. */
  roleFor(wanted: readonly string[], held: readonly string[]): string {
    const state = this.#state;
    const extraIn = ({ privileges }: Role): string[] =>
      privileges.filter((each) => !wanted.includes(each) && !held.includes(each));
    const fitting = [...state.roles.records(), ...this.made].filter((role) => {
      if (state.cancels(role.id) || !wanted.every((each) => role.privileges.includes(each))) return false;
      return extraIn(role).length <= this.#mostExtra && extraIn(role).every((each) => HARMLESS.test(each));
    });
    const [best] = fitting.sort(
      (a, b) =>
        extraIn(a).length - extraIn(b).length || a.privileges.length - b.privileges.length || byBytes(a.id, b.id),
    );
    return (best ?? this.#make(sorted(wanted))).id;
  }

  #make(privileges: readonly string[]): Role {
    const named = privileges.length > 3 ? [privileges[0], 'and', privileges.length - 1, 'more'] : privileges;
    const stem = `Only-${named.join('-') || 'nothing'}`.replace(/[^\w.-]/g, '_').slice(0, 100);
    let id = stem;
    for (let suffix = 2; this.#state.roles.has(id) || this.made.some((role) => role.id === id); suffix++)
      id = `${stem}-${suffix}`;
    const role = { id, privileges };
    this.made.push(role);
    return role;
  }
}
