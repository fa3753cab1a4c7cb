// What the four entry points have in common.

import { expect, test } from 'vitest';
import * as openidcs from '../../src/systems/openidcs/index.js';
import * as opennebula from '../../src/systems/opennebula/index.js';
import * as ovirt from '../../src/systems/ovirt/index.js';
import * as vergeos from '../../src/systems/vergeos/index.js';

const SYSTEMS = [opennebula.OpenNebula, ovirt.Ovirt, vergeos.VergeOS, openidcs.OpenIDCS];

test('each exports its class, its model, and little else', () => {
  expect([opennebula, ovirt, vergeos, openidcs].map((entry) => Object.keys(entry).sort())).toEqual([
    ['OpenNebula', 'installRules', 'opennebula', 'parseExport'],
    ['Ovirt', 'ovirt', 'parseRestExport'],
    ['VergeOS', 'importTables', 'vergeos'],
    ['OpenIDCS', 'openidcs'],
  ]);
});

test.each(SYSTEMS)('%o starts empty without a world, and refuses a malformed one as invalid-config', (System) => {
  expect(new System().engine.toConfig().users).toEqual([]);
  for (const [world, place] of [
    [{ user: [] }, /^world: /],
    [{ users: [null] }, /^users\[0\]: /],
  ]) {
    const error = expect.objectContaining({ code: 'invalid-config', message: expect.stringMatching(place) });
    expect(() => new System(world)).toThrow(error);
  }
});

test("each gives the engine's path for what its `can` asks about", () => {
  const [one, site, cloud] = [new opennebula.OpenNebula(), new ovirt.Ovirt(), new vergeos.VergeOS()];
  expect([one.pathOf({ type: 'VM', id: 7 }), one.pathOf({ type: 'VM' })]).toEqual(['/VM/7', '/VM']);
  expect(() => one.pathOf({ type: 'VM', id: '7/x' })).toThrow('must be a whole number');
  expect(site.pathOf('vm7')).toBe('/vm7');
  expect([cloud.pathOf({ type: 'vms', id: 7 }), cloud.pathOf({ type: 'vms', id: '7/x' })]).toEqual(['/vms/7', '']);
  expect(new openidcs.OpenIDCS({ hosts: ['h'] }).pathOf('host:h')).toBe('/hosts/h');
});

test.each(SYSTEMS)('the engine of %o refuses to be changed past its world', (System) => {
  const { engine } = new System();
  const error = expect.objectContaining({ code: 'conflict', message: expect.stringContaining('change the world') });
  expect(() => engine.apply([{ op: 'addUser', id: 'eve' }])).toThrow(error);
  expect(engine.toConfig().users).toEqual([]);
});
