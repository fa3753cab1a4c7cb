import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildInspector } from './inspector.js';
import { buildKernel } from './kernel.js';
import { lazyImports } from './lazy-imports.js';

await buildKernel();
await buildInspector();

rmSync('dist', { recursive: true, force: true });
// Through the shell, which finds the compiler on npm's PATH on every platform.
const { status } = spawnSync('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// Node takes longer to load sixty small modules than the command takes to answer, so the command is bundled.
rmSync('dist/cli', { recursive: true });
await build({
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/cli',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  plugins: [lazyImports],
});
chmodSync('dist/cli/main.js', 0o755);
