// The packages that are loaded on first use, by callers that cannot wait. Only `require` does that, and bundlers and
// file tracers follow it only where it is given a literal, so this one file is CommonJS.

function once<Exports>(load: () => Exports): () => Exports {
  let loaded: Exports | undefined;
  return () => {
    loaded ??= load();
    return loaded;
  };
}

export = {
  fastXmlParser: once((): typeof import('fast-xml-parser', { with: { 'resolution-mode': 'import' }}) =>
    require('fast-xml-parser'),
  ),
  // Users do not have its declarations, which are a package of their own.
  forge: once((): unknown => require('node-forge')),
  iconv: once((): typeof import('iconv-lite') => require('iconv-lite')),
  kerberos: once((): unknown => {
    // Bundlers let an optional peer be absent only where it is required within `try`.
    try {
      return require('kerberos');
    } catch (cause) {
      throw new Error('The package kerberos cannot be loaded', { cause });
    }
  }),
  saxes: once((): typeof import('saxes') => require('saxes')),
  // Bun puts an incomplete stub of its own in place of the bare name.
  undici: once((): typeof import('undici') => (process.versions.bun ? require('undici/index.js') : require('undici'))),
  xmlbuilder: once((): typeof import('xmlbuilder2') => require('xmlbuilder2')),
  xmldom: once((): typeof import('@xmldom/xmldom') => require('@xmldom/xmldom')),
  // Its declarations would bring in the browser's DOM types, so its caller declares what it uses.
  xpath: once((): unknown => require('xpath')),
};
