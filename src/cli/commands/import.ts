import type { Command } from 'commander';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { State } from '../../engine/state/state.js';
import { stateOf } from '../../engine.js';
import { parseTokenCfg } from '../../models/proxmox/token-cfg.js';
import type { Replica } from '../../store/replica.js';
import { flagOption } from '../flags.js';
import { inputName, parseInput } from '../input.js';
import { type Invocation, misuse, type Streams, warn } from '../invocation.js';
import { describeCounts } from '../output/counts.js';
import { progressFor } from '../output/progress.js';
import { readSource, type SourceOptions } from '../source.js';
import { locationOf, withStore } from '../store.js';

interface ImportOptions extends SourceOptions {
  readonly tokens?: string;
  readonly replace?: string;
}

/** `import`. */
export function addImport(program: Command, { streams }: Invocation): void {
  program
    .command('import <file...>')
    .description("put a user.cfg, a permtree document or another system's export into the store, whole or not at all")
    .option('--tokens <file>', "Proxmox's priv/token.cfg, so that the tokens keep their secrets")
    .addOption(flagOption('replace', 'overwrite a store that has content'))
    .action((files: string[], _options, command: Command) => importFiles(files, command.optsWithGlobals(), streams));
}

async function importFiles(files: readonly string[], options: ImportOptions, streams: Streams): Promise<void> {
  if (options.config) throw misuse('name the file after `import`, without --config');
  const report = await progressFor(files, streams);
  report(`reading ${files.map(inputName).join(', ')}`);
  const { engine } = await readSource({ ...options, config: files }, streams, options.tokens);
  const state = stateOf(engine);
  const hashes = options.tokens === undefined ? undefined : await readHashes(options.tokens, state, streams);

  report('preparing the snapshot');
  const { replacementBy } = await import('../../store/draft.js');
  const progress = (share: number): void => report(`writing, ${Math.floor(share * 10) * 10}%`);
  const replacement = { ...replacementBy(state), progress };
  report('opening the store');
  await withStore(locationOf(options, streams), {}, async (store) => {
    const revision = await store.write(() => {
      if (options.replace !== '1') requireEmpty(store.replica);
      return { replacement, hashes };
    });
    const lacking = [...state.tokens.ids()].filter((token) => !store.replica.hashes.has(token)).length;
    const advice = 'import them with --tokens, or make new ones with `user token modify --regenerate`';
    streams.stdout.write(`Imported ${describeCounts(replacement.summary?.counts ?? {})} as revision ${revision}.\n`);
    if (lacking > 0)
      streams.stdout.write(`No secret is stored for ${describeCounts({ tokens: lacking })}: ${advice}.\n`);
  });
}

async function readHashes(file: string, { tokens }: State, streams: Streams): Promise<Map<string, string>> {
  const secrets = [...(await parseInput(file, streams, parseTokenCfg))];
  const strangers = secrets.filter(([token]) => !tokens.has(token));
  warn(
    streams,
    strangers.map(([token]) => `${inputName(file)}: secret dropped: there is no token ${quote(token)}`),
  );
  const { hashSecret } = await import('../../store/credentials.js');
  return new Map(secrets.filter(([token]) => tokens.has(token)).map(([token, secret]) => [token, hashSecret(secret)]));
}

function requireEmpty({ state, hashes }: Replica): void {
  const { users, tokens, groups, roles, pools, entries, links, policies, model } = state;
  const isDefault = (id: string): boolean =>
    model.superusers.includes(id) &&
    JSON.stringify(users.get(id)) === JSON.stringify({ id, enabled: true, expires: 0 });
  const records = [
    hashes.keys(),
    tokens.ids(),
    groups.ids(),
    pools.ids(),
    entries.all(),
    links.all(),
    policies.table.ids(),
  ];
  const isEmpty =
    records.every(([first]) => first === undefined) &&
    [...users.ids()].every(isDefault) &&
    [...roles.ids()].every((role) => state.isBuiltIn(role));
  if (isEmpty) return;
  throw new PermtreeError(
    'conflict',
    'the store has content; save it with `export`, and pass --replace to overwrite it',
  );
}
