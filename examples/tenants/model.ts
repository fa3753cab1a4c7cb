// What can be done, and to what.

import { defineModel, segment } from 'permtree';
import type { Store } from 'permtree/store';

export const ORG = '/orgs/{org}';
export const FOLDER = `${ORG}/folders/{folder:uuid}`;
export const DOC = `${FOLDER}/docs/{doc:uuid}`;

export const model = defineModel({
  name: 'tenants',
  privileges: ['read', 'write', 'share', 'monitor'],
  roles: {
    Viewer: ['read'],
    Editor: ['read', 'write'],
    Owner: ['read', 'write', 'share', 'monitor'],
    Monitor: ['monitor'],
  },
  inheritance: 'replace',
  paths: [DOC],
  delegation: 'share',
});

export const ROLES = ['Viewer', 'Editor', 'Owner', 'Monitor', 'NoAccess'] as const;

export type Privilege = (typeof model.privileges)[number];
export type TenantStore = Store<Privilege, (typeof ROLES)[number]>;

/** What names an organisation, a folder or a document. A route's parameters have this form. */
export interface Ids {
  readonly org: string;
  readonly folder?: string | null;
  readonly doc?: string | null;
}

/** The path in normal form: the one that the guard checks for these parameters, and the one that the row has. */
export function pathOf({ org, folder, doc }: Ids): string {
  let path = `/orgs/${segment(org)}`;
  if (folder) path += `/folders/${folder.toLowerCase()}`;
  if (doc) path += `/docs/${doc.toLowerCase()}`;
  return path;
}
