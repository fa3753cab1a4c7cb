import { join } from 'node:path';
import { expect } from 'vitest';
import { permtree } from '../../support/cli.js';
import { READER } from '../../support/hosts.js';
import { hostOverTls } from './pve-node.js';

export default async ({ folder, standIn }) => {
  const store = ['--store', join(folder, 'host.db')];
  await permtree([...store, 'pool', 'add', 'dev']);
  standIn('pveum', 'exec permtree --store host.db "$@"');
  return {
    swaps: { '/etc/pve': 'examples/pve', ...(await hostOverTls(folder)) },
    async verify(log) {
      expect(log).toMatch(/^ALLOWED ci@pve!build/m);
      expect(log).toMatch(/^joe@pve!ci /m);
      expect(log).not.toContain('warning');
      // The token that the page makes has what the one on the loopback host has.
      expect((await permtree([...store, 'check', READER, '/access/groups/x', 'Sys.Audit'])).status).toBe(0);
    },
  };
};
