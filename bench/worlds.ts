import { Engine, type ProxmoxPrivilege, proxmox } from 'permtree';
import { type Estate, generateEstate, type Size } from './estate.js';

/** An estate and its engine, which is built from the same config as each baseline. */
export interface World extends Estate {
  readonly engine: Engine<ProxmoxPrivilege>;
}

const worlds = new Map<Size, World>();

export function worldOf(size: Size): World {
  let world = worlds.get(size);
  if (!world) {
    const estate = generateEstate(size);
    world = { ...estate, engine: new Engine(proxmox, estate.config) };
    worlds.set(size, world);
  }
  return world;
}
