// Cloudflare's workerd compiles no WASM while it serves a request, but it does import a `.wasm` file. So under its export
// condition, each entry point that can make an engine first hands the kernel that module.

import { mkdirSync, writeFileSync } from 'node:fs';
import { ENTRY_POINTS } from './entry-points.js';

const LOADER = `import { useCompiled } from '../core/kernel/instance.js';
import kernel from './kernel.wasm';

useCompiled(kernel);
`;

/** Writes `dist/workerd`. */
export function buildForWorkerd(kernel: Uint8Array): void {
  mkdirSync('dist/workerd');
  writeFileSync('dist/workerd/kernel.wasm', kernel);
  writeFileSync('dist/workerd/kernel.js', LOADER);
  for (const { stem, workerd } of ENTRY_POINTS) {
    if (workerd) writeFileSync(workerd, `import './kernel.js';\n\nexport * from '../${stem}.js';\n`);
  }
}
