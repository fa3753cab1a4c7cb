// permtree's own files, in YAML or JSON. Their records are checked when an engine is given them.

import '../base/with-regex.js';
import { invalidFile, within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';
import { parseYaml } from '../base/yaml.js';
import type { Config, Model, Policy } from '../core/index.js';
import { modelFrom } from '../system-api/description.js';
import { engineFrom, type SavedWorld } from '../system-api/saved-world.js';

/** The arguments of `new Engine`; and for a store's `replace`, the world that the config translates, if it has one. */
export interface Document extends Partial<SavedWorld> {
  readonly model: Model;
  readonly config: Partial<Config>;
}

/** Reads `{ version: 1, model, ...config }`, where `model` is a built-in one's name or what `defineModel` takes. */
export function parseDocument(input: string | Uint8Array): Document {
  const documents = parseYaml(input);
  const [data] = documents;
  if (documents.length > 1) throw invalidFile('a permtree document is one YAML document, but this file has several');
  if (!isRecord(data) || data.model === undefined) throw invalidFile("not a permtree document: it has no 'model'");
  const { version = 1, model: described, world, additions, ...config } = data;
  if (typeof version !== 'number')
    throw invalidFile(`'version' must be a number, without quotes, not ${quote(version)}`);
  if (version !== 1) throw invalidFile(`this release reads documents of version 1, not ${quote(version)}`);
  const model = within('model', () => modelFrom(described));
  if (world === undefined && additions === undefined) return { model, config };
  const kept = { world, additions } as SavedWorld;
  return { model, config: engineFrom({ model, config, ...kept }).toConfig(), ...kept };
}

/** Reads policies: one, a list, a list under `policies`, or several YAML documents of those forms. */
export function parsePolicies(input: string | Uint8Array): Policy[] {
  const policies = parseYaml(input).flatMap((data) =>
    isRecord(data) && Object.keys(data).join() === 'policies' ? data.policies : data,
  );
  // An empty file is what a failed copy leaves, and taking it for no policies would lift every deny.
  if (policies.length === 0) throw invalidFile('the file has no policies');
  const stray = policies.findIndex((policy) => !isRecord(policy));
  if (stray >= 0) throw invalidFile(`expected a policy, not ${quote(policies[stray])}`);
  return policies as Policy[];
}
