import type { ApiSpec } from '../../api-spec/api-spec.js';
import { builtInSpec } from '../../api-spec/packaged.js';

/** The built-in list of Proxmox's endpoints, as one spec. */
export const proxmoxApi: ApiSpec = builtInSpec();
