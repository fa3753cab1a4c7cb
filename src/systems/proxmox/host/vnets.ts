import { invalidFile } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';

/** The zone of each vnet in `sdn/vnets.cfg`. Throws if the file is damaged. */
export function parseVnets(text: string): Record<string, string> {
  const zones = new Map<string, string | undefined>();
  let vnet: string | undefined;
  for (const [index, untrimmed] of text.split(/\r\n?|\n/).entries()) {
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#')) continue;
    const name = /^vnet:\s*([\w-]+)$/.exec(line)?.[1];
    if (name !== undefined) {
      if (zones.has(name)) throw invalidFile(`line ${index + 1} has the vnet ${quote(name)} for the second time`);
      zones.set(name, undefined);
      vnet = name;
    } else if (vnet === undefined || !/^[a-z][\w-]*(?:\s|$)/.test(line)) {
      throw invalidFile(`line ${index + 1} is neither 'vnet: NAME' nor a property of one`);
    } else if (/^zone\b/.test(line)) {
      const zone = /^zone\s+([\w-]+)$/.exec(line)?.[1];
      if (zone === undefined || zones.get(vnet))
        throw invalidFile(`line ${index + 1} is not the vnet's one 'zone NAME'`);
      zones.set(vnet, zone);
    }
  }
  return Object.fromEntries(
    [...zones].map(([name, zone]) => {
      if (zone === undefined) throw invalidFile(`the vnet ${quote(name)} has no zone`);
      return [name, zone];
    }),
  );
}
