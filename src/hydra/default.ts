import { Hydra } from './hydra.js';

let shared: Hydra | undefined;

/** The hydra of every service that is not given one. */
export function defaultHydra(): Hydra {
  shared ??= new Hydra();
  return shared;
}
