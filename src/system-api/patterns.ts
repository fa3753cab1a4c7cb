// A policy's patterns are matched against the engine's paths. One that is written with names would deny nothing.

import { quote } from '../base/quote.js';
import { conflict, type EngineView, type Pattern, type Policy, parsePathPattern } from '../core/index.js';
import type { Installation, WorldObject } from './installation.js';

/** Throws at a pattern that fits an object by its name alone, or that fits none and begins at no path of the world. */
export function requireFittingPatterns(view: EngineView, installation: Installation, { paths }: Policy): void {
  for (const source of paths) {
    const pattern = parsePathPattern(source, view.rules);
    if (typeof pattern === 'string' || source === '*') continue;
    const written = quote(typeof source === 'string' ? source : source.regex);
    const objects = [...installation.objects()];
    const missed = objects.find((object) => !pattern.fits(object.path) && fitsByName(pattern, object));
    // A digit that stands for ids also fits a name that begins with one.
    const isAboutIds = objects.some((object) => pattern.fits(object.path) && !fitsByName(pattern, object));
    if (missed && !isAboutIds) {
      throw conflict(`${written} is matched against ids, not names; list the objects, or write ${missed.path}`);
    }
    if (pattern.anchor !== '/' && !objects.some(({ path }) => pattern.fits(path))) {
      const meant = installation.names.pathOf?.(pattern.anchor) ?? pattern.anchor;
      if (meant !== pattern.anchor) throw conflict(`${written} fits nothing; begin it with ${meant}`);
    }
  }
}

function fitsByName(pattern: Pattern, { path, name }: WorldObject): boolean {
  return path !== '/' && pattern.fits(path.slice(0, path.lastIndexOf('/') + 1) + name);
}
