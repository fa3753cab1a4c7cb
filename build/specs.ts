import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

const TARGET = 'src/api-spec/packaged.generated.ts';

/** Writes the files of `api-specs/` into a module, so that a bundle needs none beside it. */
export function buildSpecs(): void {
  const texts = readdirSync('api-specs').map((file) => [
    basename(file, '.json'),
    JSON.stringify(JSON.parse(readFileSync(`api-specs/${file}`, 'utf8'))),
  ]);
  const table = JSON.stringify(Object.fromEntries(texts));
  writeFileSync(
    TARGET,
    `// Written by build/specs.ts.\nexport const PACKAGED: Readonly<Record<string, string>> = ${table};\n`,
  );
}
