import { defineSystemModel, type Model, OPEN_RULES, type Rules } from '../../core/index.js';
import { type ActionGroup, ALL_ACTION_GROUPS } from './action-groups.js';
import { SYSTEM_PATH } from './paths.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';

const RULES: Rules = {
  ...OPEN_RULES,
  // An entry on `/` would reach tags and unknown ids, which System does not.
  newPathProblem: (path) =>
    /^\/[^/]+$/.test(path) ? undefined : `an oVirt object's path is /ID, and the root is ${SYSTEM_PATH}`,
  isLeaf: (path) => path !== '/',
  listedPaths: [SYSTEM_PATH],
};

/** oVirt's action groups and predefined roles, as a model for `Engine`. */
export const ovirt: Model<ActionGroup> = defineSystemModel(RULES, {
  name: 'ovirt',
  privileges: ALL_ACTION_GROUPS,
  roles: Object.fromEntries([...PREDEFINED_ROLES].map(([name, role]) => [name, role.actionGroups])),
  inheritance: 'cumulative',
});
