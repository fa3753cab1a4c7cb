import { type ApiSpec, type Endpoint, nameOf, PROXMOX_BASE_PATH } from './api-spec.js';

/**
 * A host's `apidoc.js`, with what `known` says of the handlers. Proxmox does not mark every list that it filters, and
 * a check that only `known` declares is one that the handler makes.
 */
export function annotated(spec: ApiSpec, known: ApiSpec): ApiSpec {
  if (spec.basePath !== PROXMOX_BASE_PATH) return spec;
  const byName = new Map(known.endpoints.map((endpoint) => [nameOf(endpoint), endpoint]));
  const endpoints = spec.endpoints.map((endpoint): Endpoint => {
    const ours = byName.get(nameOf(endpoint));
    if (!ours) return endpoint;
    const { user, description = ours.permissions.description } = endpoint.permissions;
    const handlerCheck = user === 'all' && !ours.permissions.user ? ours.permissions.check : undefined;
    return {
      ...endpoint,
      permissions: { ...endpoint.permissions, description },
      filters: endpoint.filters ?? ours.filters,
      handlerCheck,
    };
  });
  return { ...spec, endpoints };
}
