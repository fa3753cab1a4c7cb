// Where a command's engine comes from. The parsers of the other formats load only when they are needed.

import { type Command, Option } from 'commander';
import { decodeFile } from '../base/decode.js';
import type { Change } from '../engine/change.js';
import type { Model } from '../engine/model.js';
import type { Policy } from '../engine/policies/policy.js';
import { Engine, stateOf } from '../engine.js';
import { takeChanges } from '../models/batch.js';
import type { Host } from '../models/handlers.js';
import type { Imported } from '../models/importer.js';
import { atomically } from '../models/installation.js';
import { engineFrom } from '../models/kept.js';
import type { Names } from '../models/names.js';
import { namesOf } from '../models/naming.js';
import { respelledPolicy } from '../models/respell.js';
import { DEFAULT_MODEL, DEFAULT_SYSTEM, RELEASES, SYSTEMS } from '../models/table.js';
import { filesAt, inputName, parseInput, requireOneFromStdin } from './input.js';
import { misuse, type Streams, warn } from './invocation.js';
import { readStore, type StoreChoice } from './store.js';
import type { TrustOptions } from './trust.js';

/** An engine, and how people name what it holds. */
export type Source = { readonly engine: Engine } & Names & Texts & Facts;

/** What a real host knows beside its config. Nothing is read until it is asked for. */
export interface Facts {
  /** With the guests that have these ids, or else with all. Where the tags in use matter, it has all anyway. */
  readonly host?: (guests?: readonly string[]) => Promise<Host>;
  /** The host's own list of endpoints, if it has one. */
  readonly apidoc?: () => Promise<Uint8Array | undefined>;
}

/** The text that an engine was read from, if it is one of these. */
interface Texts {
  readonly userCfg?: string;
  readonly document?: string;
}

export interface SourceOptions extends StoreChoice, TrustOptions {
  readonly config?: readonly string[];
  readonly policies?: readonly string[];
  /** The model that a user.cfg has without `--pve`. */
  readonly release?: Model;
  /** Whether to keep the warnings about a user.cfg back. */
  readonly isQuiet?: boolean;
}

/** JSON, or YAML with a key that user.cfg has no line for. */
const DOCUMENT = /^[^\S\r\n]*\{|^["']?model["']?[ \t]*:/m;
/** A line that is neither blank nor a comment. */
const CONTENT = /^[ \t\f\v]*[^ \t\f\v\r\n#]/m;

export function addSourceOptions(program: Command): void {
  const collect = (file: string, files: readonly string[] = []): string[] => [...files, file];
  program
    .option('--store <file|url>', 'a SQLite file or a postgres:// URL (default: $PERMTREE_STORE, or permtree.db)')
    .option(
      '--config <file>',
      "a user.cfg, a permtree document, or an export or its folder, to read in place of a store; '-' is standard input",
      collect,
    )
    .addOption(
      new Option('--model <name>', 'the system that a file comes from, or that a store is for').choices(
        SYSTEMS.map(({ name }) => name),
      ),
    )
    .addOption(
      new Option('--pve <release>', 'the Proxmox VE release of a user.cfg (default: 9)').choices(Object.keys(RELEASES)),
    )
    .option('--policies <file>', 'policies to add, in YAML or JSON', collect)
    .option('--ca <file>', "the authority that signed a host's certificate (default: the system's)")
    .option('--fingerprint <sha256>', "the fingerprint of a host's certificate, to trust that one alone");
}

/** The world that the command's options name: the files of `--config`, or else the store. */
export function openSource(command: Command, streams: Streams): Promise<Source> {
  const options = command.optsWithGlobals<SourceOptions & { api?: string }>();
  return readSource(options, streams, options.api);
}

/** Warnings about the files go to standard error. `otherFile` is one more that the command reads. */
export async function readSource(options: SourceOptions, streams: Streams, otherFile?: string): Promise<Source> {
  const { config = [], policies = [] } = options;
  if (options.config && options.store !== undefined) throw misuse('give --config or --store, not both');
  requireOneFromStdin([...config, ...policies, otherFile]);
  const imported = await load(options, streams);
  const { engine, warnings, userCfg, document, host, apidoc } = imported;
  if (!options.isQuiet || userCfg === undefined) warn(streams, warnings);
  for (const file of policies) {
    const { parsePolicies } = await import('../document/parse.js');
    await parseInput(file, streams, (bytes) => addPolicies(engine, parsePolicies(bytes)));
  }
  return { ...namesOf(engine), engine, userCfg, document, host, apidoc };
}

/** A policy names users and objects as commands do. A world has its say, as in a store. */
function addPolicies(engine: Engine, policies: readonly Policy[]): void {
  const state = stateOf(engine);
  const changes = policies.map((each): Change => ({ ...respelledPolicy(each, namesOf(engine)), op: 'addPolicy' }));
  atomically(state, () => takeChanges(state, changes, { by: 'program', now: Math.floor(Date.now() / 1000) }));
}

async function load(options: SourceOptions, streams: Streams): Promise<Imported & Texts & Facts> {
  const { config = [], model, pve } = options;
  const files = (await Promise.all(config.map(filesAt))).flat();
  const [file] = files;
  if (file === undefined) return { engine: await readStore(options, streams, (store) => store.engine), warnings: [] };
  const reading = SYSTEMS.find(({ name }) => name === model)?.importer;
  if (!reading) {
    if (files.length > 1 || file !== config[0])
      throw misuse("several files, or a folder, can be read only as another system's export, with --model");
    return parseInput(file, streams, (bytes) => readOwnOrUserCfg(file, bytes, options, streams));
  }
  if (pve) throw misuse(`--pve has no meaning for --model ${model}`);
  const read = files.map((name) => parseInput(name, streams, (contents) => ({ name: inputName(name), contents })));
  const [exported, { importer }] = await Promise.all([Promise.all(read), reading()]);
  return importer(exported);
}

async function readOwnOrUserCfg(
  file: string,
  bytes: Uint8Array,
  { pve, release = DEFAULT_MODEL }: SourceOptions,
  streams: Streams,
): Promise<Imported & Texts> {
  const doubts: string[] = [];
  const text = decodeFile(bytes, (doubt) => doubts.push(`${inputName(file)}: ${doubt}`));
  if (DOCUMENT.test(text)) {
    const document = (await import('../document/parse.js')).parseDocument(bytes);
    if (pve) throw misuse('--pve is for a user.cfg; a document names its model');
    return { engine: engineFrom(document), warnings: [], document: text };
  }
  // Proxmox takes an empty file, but it is also what a failed copy or pipe leaves.
  if (!CONTENT.test(text))
    doubts.push(`${inputName(file)}: it is empty, so the config has only ${release.superusers[0]}`);
  // These are never kept back, since `lint` has no finding for them.
  warn(streams, doubts);
  const model = pve ? RELEASES[pve] : release;
  const { config, warnings } = DEFAULT_SYSTEM.file.parse(text, model);
  return {
    engine: new Engine<string>(model, config),
    userCfg: text,
    warnings: warnings.map(({ line, message }) => `${inputName(file)}:${line}: ${message}`),
  };
}
