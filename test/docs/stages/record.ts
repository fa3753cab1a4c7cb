import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { TOKEN } from '../../support/hosts.js';
import { freePort } from '../ports.js';
import { hostOverTls } from './pve-node.js';

/** The first terminal is a background job. */
const UNTIL_READY = '> proxy.log & until grep -qs Point proxy.log; do kill -0 $!; sleep 0.05; done';

export default async ({ folder }) => {
  const port = await freePort();
  return {
    env: { ...TOKEN, no_proxy: '127.0.0.1' },
    swaps: {
      '--port 8007': `--port ${port} ${UNTIL_READY}`,
      ':8007': `:${port}`,
      '# Now press Ctrl-C in the first terminal.': 'kill -INT $!; wait $!',
      ...(await hostOverTls(folder)),
    },
    verify(log) {
      expect(log).toContain("/vms/100 --users ci@pve --tokens 'ci@pve!build' --roles Only-VM.Config.Memory");
      expect(new X509Certificate(readFileSync(join(folder, 'cert.pem'))).checkIP('127.0.0.1')).toBe('127.0.0.1');
    },
  };
};
