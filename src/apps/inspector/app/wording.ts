import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { PLAIN_WORDING, type Wording } from '../../../core/index.js';

/** The wording of the open config. Links use the engine's names instead, which are stable. */
export const WordingContext = createContext(PLAIN_WORDING);

/** How to show the open config's subjects, roles and paths. */
export function useWording(): Wording {
  return useContext(WordingContext);
}
