import { type ApiSpec, PROXMOX_BASE_PATH } from './api-spec.js';
import { PACKAGED } from './packaged.generated.js';

const parsed = new Map<string, ApiSpec>();

/** One of the files in `api-specs/`. It is not validated here, since the tests do that. */
export function packagedSpec(name: string): ApiSpec {
  const spec = parsed.get(name) ?? JSON.parse(PACKAGED[name] as string);
  parsed.set(name, spec);
  return spec;
}

/** The package's two specs of Proxmox, as one. */
export function builtInSpec(): ApiSpec {
  const specs = [packagedSpec('proxmox-access'), packagedSpec('proxmox-everyday')];
  return { version: 1, basePath: PROXMOX_BASE_PATH, endpoints: specs.flatMap((spec) => spec.endpoints) };
}
