// The document that names the decision API's URLs, and where clients look for it.

import { unescape as percentDecoded } from 'node:querystring';
import type { FastifyServerOptions } from 'fastify';

/** The start of the decision API's paths. */
export const BASE_PATH = '/access/v1';
/** Where clients look for the metadata. */
export const METADATA_PATH = '/.well-known/authzen-configuration';

/** The metadata of the decision point that clients know as `url`. */
export function buildMetadata(url: string): Record<string, string> {
  const identifier = url.replace(/\/$/, '');
  const base = identifier + BASE_PATH;
  return {
    policy_decision_point: identifier,
    access_evaluation_endpoint: `${base}/evaluation`,
    access_evaluations_endpoint: `${base}/evaluations`,
    search_subject_endpoint: `${base}/search/subject`,
    search_resource_endpoint: `${base}/search/resource`,
    search_action_endpoint: `${base}/search/action`,
  };
}

/**
 * Clients put the well-known path between the host and the path of `publicUrl`. That URL is rewritten and has no route
 * of its own, because the router would read a `:` or `*` in it as a parameter.
 */
export function metadataRewrite(publicUrl: string | undefined): FastifyServerOptions['rewriteUrl'] {
  if (publicUrl === undefined) return undefined;
  const wanted = comparable(METADATA_PATH + new URL(publicUrl).pathname);
  return ({ url = '/' }) => (url.startsWith(METADATA_PATH) && comparable(url) === wanted ? METADATA_PATH : url);
}

/** Clients differ in what they escape, and in whether they keep a final slash. */
function comparable(url: string): string {
  const [path = ''] = url.split('?', 1);
  return percentDecoded(path.replace(/\/$/, ''));
}
