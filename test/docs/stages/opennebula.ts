// OpenNebula's commands, each of which prints its pool of examples/opennebula, or nothing if that has none.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { OpenNebula, parseExport } from '../../../src/systems/opennebula/index.js';

const POOLS = { oneuser: 'USER', oneacl: 'ACL', onevm: 'VM', oneimage: 'IMAGE', onevnet: 'VNET' };
const OTHERS = `onegroup onezone onevdc onecluster onehost onedatastore onevntemplate onesecgroup onevrouter
  onetemplate onevmgroup onebackupjob onemarket onemarketapp onehook`.split(/\s+/);

const fileAt = (name) => ({ name, contents: readFileSync(name) });

function imported(files) {
  const { world, warnings } = parseExport(files);
  return { world: new OpenNebula(world).toWorld(), warnings };
}

export default ({ folder, standIn }) => {
  const files = readdirSync('examples/opennebula').map((name) => fileAt(`examples/opennebula/${name}`));
  const whole = join(folder, 'pools');
  writeFileSync(whole, Buffer.concat(files.map(({ contents }) => contents)));

  for (const name of [...Object.keys(POOLS), ...OTHERS]) {
    // Without --extended, OpenNebula leaves out a VM's permissions.
    const expected = name === 'onevm' ? 'list -x --extended' : 'list -x';
    const pool = POOLS[name];
    const print = pool ? `sed -n '/^<${pool}_POOL>/,/^<\\/${pool}_POOL>/p' "$POOLS"` : '';
    standIn(name, `[ "$*" = '${expected}' ] || exit 1\n${print}`);
  }

  return {
    env: { POOLS: whole },
    verify(log) {
      expect(log).toContain('ALLOWED');
      expect(imported([fileAt(join(folder, 'export.xml'))])).toEqual(imported(files));
    },
  };
};
