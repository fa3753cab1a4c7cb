import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { buildCommand } from './command.js';
import { buildCommonJs } from './commonjs.js';
import { buildInspector } from './inspector.js';
import { buildKernel } from './kernel.js';
import { buildSpecs } from './specs.js';
import { buildForWorkerd } from './workerd.js';

// `npx permtree` in a clone runs `prepare` again, and would keep the user waiting with no word.
if (process.env.npm_command === 'exec' && process.env.npm_lifecycle_event === 'prepare' && existsSync('dist/workerd'))
  process.exit();

const kernel = await buildKernel();
buildSpecs();
await buildInspector();

rmSync('dist', { recursive: true, force: true });
// Through the shell, which finds the compiler on npm's PATH on every platform.
const { status } = spawnSync('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

rmSync('dist/cli', { recursive: true });
await buildCommand();
await buildCommonJs();
buildForWorkerd(kernel);
