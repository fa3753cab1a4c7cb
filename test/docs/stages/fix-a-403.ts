import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { answersNo, installed } from './pve-node.js';

export default ({ folder, standIn }) => {
  installed(standIn);
  standIn('ssh', 'exec bash -c "$2"');
  return {
    swaps: { '/etc/pve': 'examples/pve', ...answersNo("'Permission check failed (/vms/9000, VM.Config.Memory)'") },
    verify(log) {
      for (const name of ['user.cfg', 'sdn/vnets.cfg', 'nodes/n1/qemu-server/9000.conf'])
        expect(readFileSync(join(folder, 'my-host', name))).toEqual(readFileSync(join('examples/pve', name)));
      expect(log).toContain('pveum acl modify /vms/9000 --users ci@pve');
    },
  };
};
