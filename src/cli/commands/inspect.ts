import { basename } from 'node:path';
import type { Command } from 'commander';
import { hasCode } from '../../base/errors.js';
import type { Start } from '../../inspector/payload.js';
import { inFile, inputName, isUrl } from '../input.js';
import { type Invocation, misuse, type Streams } from '../invocation.js';
import { openSource, type SourceOptions } from '../source.js';
import { addSpecOption, openSpec } from '../spec.js';
import { locationOf } from '../store.js';

/** `inspect`. */
export function addInspect(program: Command, { streams }: Invocation): void {
  addSpecOption(program.command('inspect'))
    .description('write a page that shows the config in a browser; without a config or store, it asks for a user.cfg')
    .requiredOption('--output <file>', "where to write it; '-' is standard output")
    .action(async ({ output }: { output: string }, command: Command) => {
      const page = (await import('../../inspector/page.js')).pageOf(await startOf(command, streams));
      if (output === '-') streams.stdout.write(page);
      else await save(output, page);
    });
}

async function startOf(command: Command, streams: Streams): Promise<Start> {
  const options = command.optsWithGlobals<SourceOptions>();
  const source = await openSource(command, streams).catch((error) => {
    if (!hasCode(error, 'no-store') || options.store !== undefined || streams.env.PERMTREE_STORE || options.policies)
      throw error;
  });
  if (!source) return {};
  const { engine, userCfg } = source;
  const [{ briefSpec, payloadOf }, { lintDropped }] = await Promise.all([
    import('../../inspector/payload.js'),
    import('../../analysis/lint/lint.js'),
  ]);
  const names = options.config ?? [locationOf(options, streams)];
  const title = names
    .map((name) => (name === '-' || isUrl(name) ? inputName(name) : name.includes('://') ? 'store' : basename(name)))
    .join(', ');
  // The parser's own warning may quote the line, which may hold a key.
  const dropped = (userCfg === undefined ? [] : lintDropped(engine, userCfg)).map((finding) =>
    finding.code === 'misread-line'
      ? { ...finding, message: 'this line is not read as it is written; `lint` says why' }
      : finding,
  );
  const hasOwnList = command.opts().api !== undefined || source.apidoc !== undefined;
  const api = hasOwnList ? briefSpec(await openSpec(command, engine.model, streams, source)) : undefined;
  return { payload: { ...payloadOf(engine, title), dropped, host: await source.host?.(), api } };
}

/** Only an earlier page is overwritten, so that a slip cannot cost the config or the store. */
async function save(file: string, page: string): Promise<void> {
  try {
    const { readFile, writeFile } = await import('node:fs/promises');
    const earlier = await readFile(file, 'latin1').catch((error) =>
      error.code === 'ENOENT' ? '' : Promise.reject(error),
    );
    if (earlier !== '' && !/\.html?$/i.test(file) && !earlier.startsWith('<!doctype html>'))
      throw misuse('it exists, and is not a page');
    await writeFile(file, page, { mode: 0o600 });
  } catch (error) {
    throw inFile(error, file);
  }
}
