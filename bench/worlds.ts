import { Engine, formatUserCfg, type ProxmoxPrivilege, parseUserCfg, proxmox } from 'permtree';
import { type Estate, generateEstate, type Size } from './estate.js';

/** An estate, its user.cfg, and the engine that a user would get from that file. */
export interface World extends Estate {
  readonly text: string;
  readonly engine: Engine<ProxmoxPrivilege>;
}

const worlds = new Map<Size, World>();

export function worldOf(size: Size): World {
  let world = worlds.get(size);
  if (!world) {
    const estate = generateEstate(size);
    const text = formatUserCfg(estate.config);
    world = { ...estate, text, engine: new Engine(proxmox, parseUserCfg(text).config) };
    worlds.set(size, world);
  }
  return world;
}
