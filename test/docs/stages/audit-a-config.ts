import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { answersNo, hostOverTls, installed } from './pve-node.js';

const READER = 'user:audit@pve:1:0:\ntoken:audit@pve!ro:0:1:\nacl:1:/:audit@pve,audit@pve!ro:PVEAuditor:\n';

export default async ({ folder, standIn }) => {
  installed(standIn);
  standIn('scp', 'exec cp "$@"');
  const userCfg = readFileSync('examples/audit/user.cfg', 'utf8') + READER;
  return {
    swaps: {
      'root@pve.example.com:/etc/pve': 'examples/audit',
      ...answersNo('my-user.cfg lint'),
      ...(await hostOverTls(folder, { userCfg })),
    },
    verify(log) {
      expect(readFileSync(join(folder, 'audit.html'), 'utf8')).toMatch(/^<!doctype html>/i);
      expect(log).toMatch(/^my-user\.cfg:\d+: hides-group/m);
      expect(log).toMatch(/^3 passed, 0 failed\n$/m);
    },
  };
};
