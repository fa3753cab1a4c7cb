import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { PLAIN_WORDING, type Wording } from '../../../core/index.js';

/** The wording of the world that is open. Links keep the engine's names, which last. */
export const WordingContext = createContext(PLAIN_WORDING);

export function useWording(): Wording {
  return useContext(WordingContext);
}
