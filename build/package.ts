import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { buildKernel } from './kernel.js';

await buildKernel();

rmSync('dist', { recursive: true, force: true });
// Through the shell, which finds the compiler on npm's PATH on every platform.
const { status } = spawnSync('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
chmodSync('dist/cli/main.js', 0o755);
