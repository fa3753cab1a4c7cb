import { defineSystemModel, type Model, OPEN_RULES, type Rules } from '../../core/index.js';
import { LEVELS, type Level, RIGHTS, type Right } from './catalog.js';
import { digitLevels, formatDigit } from './mode.js';

/** A right; a right as a lock-exempt request asks for it; or `ONEADMIN`, which administrators hold on every object. */
export type OpenNebulaPrivilege = Right | `${Level}.exempt` | 'ONEADMIN';

/** Every role gives a right together with this twin, and a lock denies only the right itself. */
export const exempt = (level: Level): OpenNebulaPrivilege => `${level}.exempt`;

const withTwins = (levels: readonly Level[]): OpenNebulaPrivilege[] => [...levels, ...levels.map(exempt)];

/** Nothing lies below an object. */
const RULES: Rules = { ...OPEN_RULES, isLeaf: (path) => /^\/[A-Z]+\/\d+$/.test(path) };

/** The engine's model of OpenNebula. Rules give the roles named after rights, and modes those named like `um-`. */
export const opennebula: Model<OpenNebulaPrivilege> = defineSystemModel<OpenNebulaPrivilege>(RULES, {
  name: 'opennebula',
  inheritance: 'cumulative',
  privileges: [...RIGHTS, ...LEVELS.map(exempt), 'ONEADMIN'],
  roles: {
    ...Object.fromEntries(LEVELS.map((level) => [level, withTwins([level])])),
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((digit) => [formatDigit(digit), withTwins(digitLevels(digit))])),
    CREATE: ['CREATE'],
    oneadmin: [...withTwins(LEVELS), 'ONEADMIN'],
  },
});
