import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { collectLicences } from './licences.js';

const TARGET = 'src/apps/inspector/app.generated.ts';

/** Bundles the inspector's script and style into a TypeScript module, from which `page.ts` makes one document. */
export async function buildInspector(): Promise<void> {
  // This imports a module that has only just been built.
  const { builtInSpec } = await import('../src/api-spec/packaged.js');
  const [app, style] = await Promise.all([
    bundle('main.tsx', { EXAMPLE: readFileSync('examples/user.cfg', 'utf8'), BUILT_IN_API: builtInSpec() }),
    bundle('style.css', {}),
  ]);
  const unpacker = await bundle('unpack.ts', { PACKED: gzipSync(app.text, { level: 9 }).toString('base64') });
  const script = unpacker.text + app.licences;
  // A comment's start could change how the rest of the element is read.
  if (/<!--|<\/script/i.test(script)) throw new Error("the inspector's script cannot be put into a page");
  const hash = createHash('sha256').update(app.text).digest('base64');
  const constants = Object.entries({ SCRIPT: script, UNPACKED_HASH: hash, STYLE: style.text }).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  writeFileSync(TARGET, `// Written by build/inspector.ts.\n${constants.join('')}`);
}

async function bundle(name: string, constants: Record<string, unknown>): Promise<{ text: string; licences: string }> {
  const { outputFiles, metafile } = await build({
    entryPoints: [`src/apps/inspector/app/${name}`],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    // The page is given its world, so it never loads a system's parsers.
    external: ['*/importer.js'],
    define: Object.fromEntries(Object.entries(constants).map(([key, value]) => [key, JSON.stringify(value)])),
  });
  const inputs = Object.keys(metafile.inputs).filter((input) => !input.startsWith('<'));
  return { text: outputFiles[0]?.text ?? '', licences: collectLicences(inputs) };
}
