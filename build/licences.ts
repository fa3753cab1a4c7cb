import { readdirSync, readFileSync } from 'node:fs';

/** A bundle is a copy of the libraries in it, so it carries their licences. */
export function collectLicences(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/[^/]+/.exec(input)?.[0] ?? []));
  return Array.from(folders, (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    const text = readFileSync(`${folder}/${file}`, 'utf8').replaceAll('\r', '').replaceAll('*/', '* /');
    return `/* ${folder.split('/').at(-1)}\n${text}*/\n`;
  }).join('');
}
