import { defineSystemModel, type Model, OPEN_RULES, type Rules, segmentsOf } from '../../core/index.js';

/** In the order of the vendor's form. */
export const LEVELS = ['list', 'read', 'create', 'modify', 'delete'] as const;

/** A permission level. In a decision, none implies another. */
export type Level = (typeof LEVELS)[number];

/** The levels that VergeOS sets when `levels` are written to a permission: `read` also sets `list`. */
export function levelsSetBy(levels: readonly Level[]): readonly Level[] {
  return levels.includes('read') && !levels.includes('list') ? ['list', ...levels] : levels;
}

/** The names and paths that a cloud takes. */
export const RULES: Rules = {
  ...OPEN_RULES,
  // The open rules let a stored user hold `!`. Here an import refuses what a change refuses.
  nameProblem: OPEN_RULES.newNameProblem,
  newPathProblem: (path) => (segmentsOf(path).length > 2 ? 'expected /, /TYPE or /TYPE/ID' : undefined),
  isLeaf: (path) => segmentsOf(path).length >= 2,
  poolMemberProblem: () => 'VergeOS has no pools',
  everyone: false,
  links: false,
};

/** The VergeOS model. Each level is a privilege, and a role of the same name that holds only that privilege. */
export const vergeos: Model<Level> = defineSystemModel(RULES, {
  name: 'vergeos',
  privileges: LEVELS,
  roles: Object.fromEntries(LEVELS.map((level) => [level, [level]])),
  inheritance: 'cumulative',
});
