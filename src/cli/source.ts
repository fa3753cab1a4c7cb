// Where a command's engine comes from. The parsers of the other formats load only when they are needed.

import { type Command, Option } from 'commander';
import { decodeFile } from '../base/decode.js';
import { PermtreeError } from '../base/errors.js';
import { printable } from '../base/quote.js';
import { texts } from '../base/shape.js';
import { isGroup } from '../engine/names.js';
import type { Policy } from '../engine/policies/policy.js';
import { Engine } from '../engine.js';
import type { Imported, Importer } from '../models/importer.js';
import { proxmox, proxmox8 } from '../models/proxmox/model.js';
import { parseUserCfg } from '../models/proxmox/user-cfg/parse.js';
import { inputName, parseInput } from './input.js';
import type { Streams } from './invocation.js';

/** An engine, and how the subjects and paths that people type are spelled in it. */
export type Source = Required<Omit<Imported, 'warnings'>>;

const IMPORTERS = {
  opennebula: () => import('../models/opennebula/importer.js'),
  ovirt: () => import('../models/ovirt/importer.js'),
  vergeos: () => import('../models/vergeos/importer.js'),
  openidcs: () => import('../models/openidcs/importer.js'),
} satisfies Record<string, () => Promise<{ importer: Importer }>>;

interface SourceOptions {
  readonly config?: readonly string[];
  readonly model?: 'proxmox' | keyof typeof IMPORTERS;
  readonly pve?: '8' | '9';
  readonly policies?: readonly string[];
}

/** JSON, or YAML with a key that user.cfg has no line for. */
const DOCUMENT = /^[^\S\r\n]*\{|^["']?model["']?[ \t]*:/m;

export function addSourceOptions(program: Command): void {
  const collect = (file: string, files: readonly string[] = []): string[] => [...files, file];
  program
    .option('--config <file>', "a user.cfg, a permtree document or an export; '-' is standard input", collect)
    .addOption(
      new Option('--model <name>', 'the system that --config comes from').choices([
        'proxmox',
        ...Object.keys(IMPORTERS),
      ]),
    )
    .addOption(new Option('--pve <release>', 'the Proxmox VE release of a user.cfg (default: 9)').choices(['8', '9']))
    .option('--policies <file>', 'policies to add, in YAML or JSON', collect);
}

/** The world that the command's options name. Warnings about its files go to standard error. */
export async function openSource(command: Command, streams: Streams): Promise<Source> {
  const options = command.optsWithGlobals<SourceOptions & { api?: string }>();
  const { config = [], policies = [], api } = options;
  if ([...config, ...policies, api].filter((file) => file === '-').length > 1) {
    throw misuse('only one file can come from standard input');
  }
  const { engine, warnings, subjectOf = asTyped, pathOf = asTyped } = await load(options, streams);
  if (warnings.length > 0) streams.stderr.write(warnings.map((warning) => `warning: ${printable(warning)}\n`).join(''));
  const source = { engine, subjectOf, pathOf };
  for (const file of policies) {
    const { parsePolicies } = await import('../document/parse.js');
    await parseInput(file, streams, (bytes) =>
      engine.apply(parsePolicies(bytes).map((policy) => ({ ...respelled(policy, source), op: 'addPolicy' }))),
    );
  }
  return source;
}

/** A policy names users and objects as commands do. Taken literally, a deny on an object's name would match nothing. */
function respelled(policy: Policy, { subjectOf, pathOf }: Source): Policy {
  const { subjects, paths } = policy;
  const exact = (path: Policy['paths'][number]): path is string => typeof path === 'string' && !path.includes('*');
  return {
    ...policy,
    ...(texts.accepts(subjects) && { subjects: subjects?.map((name) => (isGroup(name) ? name : subjectOf(name))) }),
    ...(Array.isArray(paths) && { paths: paths.map((path) => (exact(path) ? pathOf(path) : path)) }),
  };
}

async function load({ config: files = [], model, pve }: SourceOptions, streams: Streams): Promise<Imported> {
  const [file] = files;
  if (file === undefined) throw misuse('name a user.cfg with --config FILE, such as /etc/pve/user.cfg');
  if (model === undefined || model === 'proxmox') {
    if (files.length > 1) throw misuse("--config may be repeated only for another system's export, with --model");
    return parseInput(file, streams, (bytes) => readOwnOrUserCfg(file, decodeFile(bytes), pve));
  }
  if (pve) throw misuse(`--pve has no meaning for --model ${model}`);
  const read = files.map((name) => parseInput(name, streams, (contents) => ({ name: inputName(name), contents })));
  const [exported, { importer }] = await Promise.all([Promise.all(read), IMPORTERS[model]()]);
  return importer(exported);
}

async function readOwnOrUserCfg(file: string, text: string, pve: SourceOptions['pve']): Promise<Imported> {
  if (DOCUMENT.test(text)) {
    const { model, config } = (await import('../document/parse.js')).parseDocument(text);
    if (pve) throw misuse('--pve is for a user.cfg; a document names its model');
    return { engine: new Engine(model, config), warnings: [] };
  }
  const model = pve === '8' ? proxmox8 : proxmox;
  const { config, warnings } = parseUserCfg(text, { model });
  return {
    engine: new Engine<string>(model, config),
    warnings: warnings.map(({ line, message }) => `${inputName(file)}:${line}: ${message}`),
  };
}

function asTyped(text: string): string {
  return text;
}

function misuse(message: string): PermtreeError {
  return new PermtreeError('invalid-argument', message);
}
