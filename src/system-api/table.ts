// The systems. This is the only place that lists them.

import type { Model } from '../core/model.js';
import { system as openidcs } from '../systems/openidcs/system.js';
import { system as opennebula } from '../systems/opennebula/system.js';
import { system as ovirt } from '../systems/ovirt/system.js';
import { system as proxmox } from '../systems/proxmox/system.js';
import { system as vergeos } from '../systems/vergeos/system.js';
import type { System } from './system.js';

export const SYSTEMS: readonly System[] = [proxmox, opennebula, ovirt, vergeos, openidcs];

/** That of a file or a new store for which none is named. */
export const DEFAULT_SYSTEM = proxmox;
export const DEFAULT_MODEL: Model = DEFAULT_SYSTEM.models[0];

/** The models that a document or a store may name. */
export const BUILT_IN_MODELS: ReadonlyMap<string, Model> = new Map(
  SYSTEMS.flatMap(({ models }) => models.map((model) => [model.name, model])),
);

const BY_MODEL = new Map(SYSTEMS.flatMap((system) => system.models.map((model) => [model, system])));

/** A model of one's own gets the plain system, whatever its name. */
export function systemOf(model: Model): System {
  return BY_MODEL.get(model) ?? { name: model.name, title: model.name, models: [model] };
}

/** The default system's models, by the number of their release. */
export const RELEASES: Readonly<Record<'8' | '9', Model>> = { 8: DEFAULT_SYSTEM.models[1], 9: DEFAULT_MODEL };
