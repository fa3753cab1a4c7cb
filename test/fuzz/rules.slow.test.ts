import { expect, test } from 'vitest';
import { OpenNebula } from '../../src/systems/opennebula/index.js';
import { damaged, fuzz, orRefused } from './fuzz.js';

const SAMPLES = [
  '#5 DATASTORE/#2 USE',
  '@105 datastore+net/@7 USE+MANAGE #0',
  '* VM+DATASTORE/* MANAGE *',
  '#6 DATASTORE/%100 use #1',
];
const WORLD = {
  users: [{ id: 5, groups: [105] }],
  objects: [{ type: 'DATASTORE', id: 2, owner: 9, group: 7, clusters: [100], mode: '000' }],
};

/** The rules by which user 5 may use datastore 2 in zone 0. Without the `u` flag, `i` folds ASCII letters only. */
const SPACE = '[ \\t-\\r]';
const among = (name) => `(?:[A-Z]+\\+)*${name}(?:\\+[A-Z]+)*`;
const ALLOWING = new RegExp(
  `^${SPACE}*(?:#0*5|@0*105|\\*)${SPACE}+${among('DATASTORE')}/(?:#0*2|@0*7|%0*100|\\*)${SPACE}+${among('USE')}` +
    `(?:${SPACE}+(?:#0+|\\*))?${SPACE}*$`,
  'i',
);

test('a damaged OpenNebula rule is refused, or allows just what it spells', () =>
  fuzz(damaged(SAMPLES, ['+USE', '+DATASTORE', '#', '@', '%', '5', '0'], 2), 3000, (rule) => {
    const zone = orRefused(() => new OpenNebula({ ...WORLD, rules: [rule] }));
    if (zone) expect(zone.can(5, 'USE', { type: 'DATASTORE', id: 2 })).toBe(ALLOWING.test(rule));
    return zone !== undefined;
  }));
