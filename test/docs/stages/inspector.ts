import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

export default ({ folder }) => ({
  swaps: { '/etc/pve': 'examples/pve' },
  verify: () => expect(readFileSync(join(folder, 'page.html'), 'utf8')).toMatch(/^<!doctype html>/i),
});
