// Each row of docs/runtimes.md.

import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { freePort } from '../docs/ports.js';
import { tempFolder } from '../support/stores.js';
import { install, pack, run } from './installed.js';

const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((name) => manifest.exports[name].import)
  .map((name) => `permtree${name.slice(1)}`);
const WITHOUT_REQUIRE_ESM = process.features.require_module ? ['--no-experimental-require-module'] : [];

const folder = mkdtempSync(join(tmpdir(), 'permtree-runtimes-'));
const tool = (line) => {
  const [name, ...args] = line.split(' ');
  return run(
    folder,
    ['tsc', 'esbuild'].includes(name) ? resolve(`node_modules/.bin/${name}`) : `node_modules/.bin/${name}`,
    ...args,
  );
};

beforeAll(() => {
  const others = ['jest@30', 'workerd@1', 'bun@1', 'deno@2', 'hono@4', '@types/express@5', '@types/node@20'];
  // The programs use Fastify's `inject`, whose later versions require ESM.
  install(folder, 'commonjs', pack(folder), 'light-my-request@~6.6.0', ...others);
  cpSync('test/package/programs', folder, { recursive: true });
  writeFileSync(join(folder, 'entry-points.json'), JSON.stringify(ENTRY_POINTS));
}, 900_000);
afterAll(() => rmSync(folder, { recursive: true }));

const SERVED = '{"decision":true} proxmox8\n';

test.each([[[]], [WITHOUT_REQUIRE_ESM]])('require gives what import does, with the flags %j', (flags) => {
  expect(run(folder, 'node', ...flags, 'compare.mjs')).toBe(`${ENTRY_POINTS.length} alike\n`);
  expect(run(folder, 'node', ...flags, 'server.js')).toBe(SERVED);
});

test('a program that gets both copies is told so, wherever it mixes them', () => {
  const lines = (flags) =>
    run(folder, 'node', ...flags, 'mixed.mjs')
      .trim()
      .split('\n');
  const [isOurError, ...mixed] = lines(WITHOUT_REQUIRE_ESM);
  expect([isOurError, mixed.length]).toEqual(['true', 12]);
  for (const line of mixed) expect(line).toContain('comes from another copy of permtree');
  if (process.features.require_module) expect(lines([])).toEqual(['true', ...mixed.map(() => 'works')]);
});

test('Jest loads every entry point with its default settings', () => {
  expect(JSON.parse(tool('jest --json'))).toMatchObject({ success: true, numPassedTests: ENTRY_POINTS.length + 1 });
});

test('TypeScript compiles a CommonJS project under node16', () => {
  writeFileSync(
    join(folder, 'all.cts'),
    ENTRY_POINTS.map((name, at) => `export * as entry${at} from '${name}';\n`).join(''),
  );
  tool('tsc --strict --module node16 --types node all.cts typed.cts');
  expect(run(folder, 'node', ...WITHOUT_REQUIRE_ESM, 'typed.cjs')).toBe('false 401\n');
});

test('an esbuild bundle of a server runs with nothing beside it but libsql', () => {
  tool('esbuild server.js --bundle --platform=node --external:libsql --outfile=out/server.cjs');
  const elsewhere = tempFolder();
  cpSync(join(folder, 'out'), elsewhere, { recursive: true });
  install(elsewhere, 'commonjs', `libsql@${manifest.optionalDependencies.libsql}`);
  expect(run(elsewhere, 'node', 'server.cjs')).toBe(SERVED);
});

const ANSWERS = '[200,403,true,["opennebula","ovirt","vergeos","openidcs"]]';

test('under workerd, engines are made inside a handler', async () => {
  mkdirSync(join(folder, 'worker'));
  tool('esbuild worker.mjs --bundle --format=esm --conditions=workerd --loader:.wasm=copy --outfile=worker/main.js');
  const wasm = readdirSync(join(folder, 'worker')).find((name) => name.endsWith('.wasm'));
  const port = await freePort();
  // The network that the worker is given allows no address.
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "internet", network = (allow = [])),
        (name = "main", worker = (
          modules = [(name = "main.js", esModule = embed "main.js"), (name = "${wasm}", wasm = embed "${wasm}")],
          compatibilityDate = "2025-01-01",
        )),
      ],
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
    );`;
  writeFileSync(join(folder, 'worker/config.capnp'), config);
  const binary = run(folder, 'node', '-p', 'require("workerd").default').trim();
  const workerd = spawn(binary, ['serve', 'worker/config.capnp'], { cwd: folder, stdio: 'inherit' });
  onTestFinished(() => workerd.kill('SIGKILL'));
  const reply = await vi.waitFor(() => fetch(`http://127.0.0.1:${port}`), 30_000);
  expect(await reply.text()).toBe(ANSWERS);
});

test.each(['bun', 'deno run'])('%s runs the same program', (runtime) => {
  expect(tool(`${runtime} run-worker.mjs`)).toBe(`${ANSWERS}\n`);
});
