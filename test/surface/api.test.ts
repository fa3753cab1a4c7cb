// The files in `api/` are what we promise to keep. After a deliberate change, `npm run api` rewrites them.

import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { buildProgram } from '../../src/apps/cli/commands/all.js';
import { VERSION } from '../../src/base/version.js';
import { server } from '../apps/server/servers.js';
import { commandReference } from '../docs/command-reference.js';
import { tempFolder } from '../support/stores.js';

const entryPoints = Object.entries(manifest.exports)
  .filter(([, target]) => target.import)
  .map(([name, target]) => ({
    name: `permtree${name.slice(1).replace('/', '_')}`,
    types: resolve(target.import.types),
  }));

/** Every entry point as a namespace, and each type that they reach, whether it is exported by name or not. */
function extractDeclarations(folder) {
  const main = join(folder, 'all.d.mts');
  const namespace = ({ name, types }) =>
    `import * as ${name} from ${JSON.stringify(relative(folder, types).replace(/\.d\.ts$/, '.js'))};\nexport { ${name} };\n`;
  writeFileSync(main, entryPoints.map(namespace).join(''));
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: resolve(),
      mainEntryPointFilePath: main,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions: { module: 'nodenext', skipLibCheck: true }, files: [main] } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'all',
        reportFolder: folder,
        reportTempFolder: folder,
      },
    },
    packageJsonFullPath: resolve('package.json'),
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  return /```ts\n(.*)```/s.exec(readFileSync(join(folder, 'all.api.md'), 'utf8'))[1];
}

test('the library exports what it promises', async () => {
  // The extractor leaves out what a module adds to another's types.
  const added = entryPoints.flatMap(
    ({ types }) => readFileSync(types, 'utf8').match(/^declare (?:module|global) .*?^\}/gms) ?? [],
  );
  const lines = [extractDeclarations(tempFolder()), ...added].join('\n').split('\n');
  const code = lines.filter((line) => !/^\s*(?:\/\/|\/\*\*|$)/.test(line));
  await expect(`${code.join('\n')}\n`).toMatchFileSnapshot('../../api/library.txt');
});

function usageOf(command, above = []) {
  const words = [...above, [command.name(), ...command.aliases()].join('|')];
  const choices = ({ argChoices }) => (argChoices ? ` (${argChoices.join('|')})` : '');
  const operands = command.registeredArguments.map((operand) => {
    const name = `${operand.name()}${operand.variadic ? '...' : ''}`;
    return (operand.required ? `<${name}>` : `[${name}]`) + choices(operand);
  });
  return [
    [...words, ...operands].join(' '),
    ...command.options.map((option) => `    ${option.flags}${choices(option)}`),
    ...command.commands.flatMap((inner) => usageOf(inner, words)),
  ];
}

test('the command has the words and options that it promises', async () => {
  const usage = usageOf(buildProgram({ streams: process }));
  await expect(`${usage.join('\n')}\n`).toMatchFileSnapshot('../../api/command.txt');
});

test('the reference of the commands says what their help says', async () => {
  await expect(commandReference(buildProgram({ streams: process }))).toMatchFileSnapshot('../../api/command-line.md');
});

test('the server has the routes that it promises', async () => {
  const { app } = await server();
  await app.ready();
  const routes = app.permtree.toSpec().endpoints.map(({ method, path, permissions: { description, ...required } }) => {
    return `${path} ${method} ${JSON.stringify(required)}\n`;
  });
  await expect(routes.sort().join('')).toMatchFileSnapshot('../../api/routes.txt');
});

test('the version in the code is that of the package', () => {
  expect(VERSION).toBe(manifest.version);
});
