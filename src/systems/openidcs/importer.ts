// The documented model has no export, so the command line reads a world, and any further files of policies.

import { PermtreeError, within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { isRecord } from '../../base/shape.js';
import { parseYaml } from '../../base/yaml.js';
import { type ExportText, type Imported, type Importer, readExport } from '../../system-api/importer.js';
import { addPolicy } from './changes/add.js';
import { open } from './installation.js';
import { checkSections } from './load.js';
import { Records } from './records.js';
import type { Policy, World } from './world.js';

const POLICY_FIELDS = ['effect', 'actions', 'resources'];

/** Reads one world and any number of policies, in YAML or JSON, from files in any order. */
export const importer: Importer = (files) => readExport(files, readTexts);

function readTexts(files: readonly ExportText[]): Imported {
  const worlds: { name: string; world: World }[] = [];
  const policies: Policy[] = [];
  for (const { name, text } of files) {
    within(name, () => {
      const documents = parseYaml(text).map(withoutEmptyFields);
      if (documents.length === 0) throw invalid('it is empty');
      for (const document of documents) {
        refuseServerExport(document);
        if (Array.isArray(document) || isPolicy(document)) {
          for (const policy of [document].flat()) policies.push(checkedPolicy(policy));
        } else {
          checkSections(document);
          if (worlds[0]) throw invalid(`${quote(worlds[0].name)} has a world already; the rest must be policies`);
          worlds.push({ name, world: document as World });
        }
      }
    });
  }
  const [first] = worlds;
  if (!first) throw invalid("no file has a world, with the 'users', 'hosts' and 'vms' that policies apply to");

  const world = { ...first.world, policies: [...(first.world.policies ?? []), ...policies] };
  const { engine } = within(files.map(({ name }) => name).join(', '), () => open(world));
  return { engine, warnings: [] };
}

/**
 * Drops the fields that YAML reads as null. Among shares and conditions a null stays, as an error: dropping it would
 * allow more.
 */
function withoutEmptyFields(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(withoutEmptyFields);
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([field, value]) => {
      const isKept = field === 'shares' || field === 'conditions';
      return [field, (isKept ? value : withoutEmptyFields(value)) ?? undefined];
    }),
  );
}

function isPolicy(document: unknown): boolean {
  return isRecord(document) && POLICY_FIELDS.some((field) => field in document);
}

/** Checked here as well as in the world, so that an error names the policy's own file. */
function checkedPolicy(policy: unknown): Policy {
  const name = isRecord(policy) && policy.name !== undefined ? `policy ${quote(policy.name)}` : 'policy';
  within(name, () => addPolicy(new Records(), policy as Policy));
  return policy as Policy;
}

function refuseServerExport(document: unknown): void {
  if (!isRecord(document) || !('code' in document && ('msg' in document || 'data' in document))) return;
  throw invalid(
    "this is a reply of the OpenIDCS server ({code, msg, data}), and cannot be imported: its users' flags and its VMs' " +
      'permission masks follow other rules than the documented roles and policies. Describe the installation as a ' +
      "world, with 'users', 'hosts' and 'vms'",
  );
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
