import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { hasBrowser, visit } from '../apps/inspector/browser.js';
import { tempFolder } from '../support/stores.js';

const PROGRAM = `
  import { Engine, parseUserCfg, proxmox } from 'permtree';
  import 'permtree/regex';

  const engine = new Engine(proxmox, parseUserCfg('user:joe@pve:1:0:\\nacl:1:/vms:joe@pve:PVEVMUser:').config);
  engine.apply([
    { op: 'addPolicy', id: 'no', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: [{ regex: '/vms/2.*' }] },
  ]);
  document.body.textContent = JSON.stringify([
    engine.can('joe@pve', '/vms/100', 'VM.Console'),
    engine.filter('joe@pve', ['/vms/100', '/vms/200', '/storage/local'], 'VM.Audit'),
    engine.authorize('joe@pve', { check: ['perm', '/vms/{vmid}', ['VM.Clone']] }, { vmid: 100 }).message,
  ]);
`;

test.runIf(hasBrowser)('the core runs from a bundle with no settings, on a page that forbids eval', async () => {
  const folder = tempFolder();
  const { outputFiles } = await build({ stdin: { contents: PROGRAM, resolveDir: '.' }, bundle: true, write: false });
  const policy = "default-src 'none'; script-src 'unsafe-inline' 'wasm-unsafe-eval'";
  writeFileSync(
    join(folder, 'index.html'),
    `<!doctype html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}"><body><script>${outputFiles[0].text}</script>`,
  );
  const page = await visit(pathToFileURL(join(folder, 'index.html')).href);
  expect(JSON.parse(await page.innerText('body'))).toEqual([
    true,
    ['/vms/100'],
    'Permission check failed (/vms/100, VM.Clone)',
  ]);
});
