import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';

const TARGET = 'src/inspector/app.generated.ts';

/** Bundles the inspector's script and style into a TypeScript module, from which `page.ts` makes one document. */
export async function buildInspector(): Promise<void> {
  const [script, style] = await Promise.all(
    ['main.tsx', 'style.css'].map((name) => bundle(`src/inspector/app/${name}`)),
  );
  // The bundler escapes `</script`. A comment's start could still change how the rest of the element is read.
  if (script?.includes('<!--')) throw new Error("the inspector's script cannot be put into a page");
  const constants = Object.entries({ SCRIPT: script, STYLE: style }).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  writeFileSync(TARGET, `// Written by build/inspector.ts.\n${constants.join('')}`);
}

async function bundle(entry: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    // The page is given its world, so it never loads a system's parsers.
    external: ['*/importer.js'],
    define: { EXAMPLE: JSON.stringify(readFileSync('examples/user.cfg', 'utf8')) },
  });
  return (outputFiles[0]?.text ?? '') + licencesOf(Object.keys(metafile.inputs));
}
