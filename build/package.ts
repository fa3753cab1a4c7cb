import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { buildCommand } from './command.js';
import { buildCommonJs } from './commonjs.js';
import { buildInspector } from './inspector.js';
import { buildKernel } from './kernel.js';
import { buildSpecs } from './specs.js';
import { buildForWorkerd } from './workerd.js';

const kernel = await buildKernel();
buildSpecs();
await buildInspector();

rmSync('dist', { recursive: true, force: true });
// Through the shell, which finds the compiler on npm's PATH on every platform.
const { status } = spawnSync('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

rmSync('dist/apps/cli', { recursive: true });
await buildCommand();
await buildCommonJs();
buildForWorkerd(kernel);
