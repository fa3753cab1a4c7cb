// The pages of the manual, and their samples. CONTRIBUTING.md says how each kind of sample is tested.

import { readdirSync, readFileSync } from 'node:fs';

export const pages = [
  ...readdirSync('.'),
  ...readdirSync('docs', { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => /^(?:README|CONTRIBUTING|CHANGELOG|docs\/.*)\.md$/.test(name));

/** Each has a `language`, and may name the file that it is `from` or that the reader saves it as. */
export const blocksOf = (page) =>
  Array.from(readFileSync(page, 'utf8').matchAll(/^```(.*)\n([\s\S]*?)^```$/gm), ([, info, text]) => {
    const [, language, from, file] = /^(\w+)(?: from=(\S+)| file=(\S+))?$/.exec(info) ?? [];
    return { page, info, language, from, file, text };
  });

/** The files whose samples run: the pages, and the samples that are too long for them. */
export const sampleFiles = [...pages, 'test/docs/more-samples.md'];

export const allBlocks = sampleFiles.flatMap(blocksOf);
