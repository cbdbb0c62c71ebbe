import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Defers loading a package until it is first needed, without making its callers asynchronous. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => {
    loaded ??= require(name) as Exports;
    return loaded;
  };
}
