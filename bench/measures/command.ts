import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatUserCfg } from 'permtree';
import { generateEstate } from '../estate.js';
import { type Contender, race } from '../race.js';
import { atMost, duration, type Row } from '../report.js';

export async function* command(): AsyncIterable<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  try {
    const file = join(folder, 'user.cfg');
    writeFileSync(file, formatUserCfg(generateEstate('small').config));
    const time = await race({
      command: node('dist/cli/main.cjs', '--config', file, 'user', 'permissions', 'user1@pve'),
      bare: node('-e', '0'),
    });
    yield {
      measure: '`permtree user permissions`, time over `node -e 0` (small)',
      ...(await time.ratio('command', 'bare', atMost(4, 2.5))),
      detail: `${duration(time.of('command'))} against ${duration(time.of('bare'))}`,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** With an empty environment: a variable such as NODE_EXTRA_CA_CERTS slows every start, and would flatter the ratio. */
function node(...args: string[]): Contender {
  return { operations: 1, run: () => execFileSync(process.execPath, args, { env: {}, maxBuffer: 2 ** 26 }) };
}
