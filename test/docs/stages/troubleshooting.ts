import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { folderWith } from '../../support/hosts.js';

const logged = (subject, path) =>
  `::ffff:192.0.2.7 - ${subject} [01/03/2026:09:00:00 +0000] "GET /api2/json${path} HTTP/1.1" 200 512\n`;

export default ({ folder }) => ({
  swaps: {
    '/etc/pve': 'examples/pve',
    '/var/log/pveproxy': folderWith({
      'access.log': logged('ci@pve!build', '/nodes/n1/qemu/100/status/current') + logged('root@pam', '/cluster/status'),
      'access.log.2.gz': gzipSync(logged('ci@pve!build', '/nodes/n1/status')),
    }),
  },
  verify: () => expect(readFileSync(join(folder, 'grant.sh'), 'utf8')).toContain('lets ci@pve!build make 2 calls'),
});
