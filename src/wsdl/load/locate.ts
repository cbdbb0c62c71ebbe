import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { SecurityError, ValidationError } from '../../common/errors.js';
import { redactUrl } from '../../common/secrets.js';
import { isKnownNamespace } from './known.js';
import type { LoadOptions } from './options.js';

/** What an import or include says. */
export interface Reference {
  readonly location: string | undefined;
  readonly namespace: string | undefined;
}

export function isRemote({ protocol }: URL): boolean {
  return protocol === 'http:' || protocol === 'https:';
}

/** A path or URL that the user gave. */
export function toUrl(place: string | URL, option: string): URL {
  if (!(place instanceof URL) && (typeof place !== 'string' || place === '' || /^\s*</.test(place))) {
    throw new ValidationError('Expected a path or a URL, not the text of a document.', { path: option });
  }
  if (typeof place === 'string' && !/^(?:file:|[a-z][a-z\d+.-]+:\/\/)/i.test(place)) return pathToFileURL(place);
  const url = URL.canParse(String(place)) ? new URL(place) : undefined;
  if (url && (isRemote(url) || isLocal(url))) return url;
  throw new ValidationError('Expected a path, or a URL that starts with http://, https:// or file://.', {
    path: option,
  });
}

/** How messages name a document. */
export function nameOfUrl(url: URL, redact?: readonly string[]): string {
  return isLocal(url) ? fileURLToPath(url) : redactUrl(url.href, redact);
}

/** Where to read what `from` asks for, or `undefined` if there is nothing to read. */
export function locate({ location, namespace }: Reference, from: URL, options: LoadOptions): URL | undefined {
  const asker = nameOfUrl(from, options.redact);
  const url = location && URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  const { imports = {} } = options;
  const mapped =
    typeof imports === 'function'
      ? imports({ location, namespace, from: asker })
      : mapPlace(imports, [location, url?.href], namespace, url);
  if (mapped !== undefined) return toUrl(mapped, 'imports');
  if (!location || isKnownNamespace(namespace)) return undefined;
  const asked = `${asker} imports ${JSON.stringify(redactUrl(location, options.redact))}`;
  if (url && isRemote(url)) return url;
  if (url?.protocol === 'file:' && isRemote(from)) {
    throw new SecurityError(
      `${asked}, but a remote document may not read local files. Map it with the imports option.`,
    );
  }
  if (isRemote(from) || (url && !isLocal(url) && !/^[a-z]:[\\/]/i.test(location))) {
    throw new ValidationError(`${asked}, which is no path or http(s) URL. Map it with the imports option.`);
  }
  // A file that a download tool saved keeps its `?`, `#` or `%` in its name.
  const literal = join(dirname(fileURLToPath(from)), location);
  return url && isLocal(url) && !(/[?#%]/.test(location) && existsSync(literal)) ? url : pathToFileURL(literal);
}

function isLocal(url: URL): boolean {
  return url.protocol === 'file:' && url.host === '' && !/%(?:2f|5c|00|(?![\da-f]{2}))/i.test(url.pathname);
}

function mapPlace(
  imports: Readonly<Record<string, string | URL>>,
  locations: readonly (string | undefined)[],
  namespace: string | undefined,
  url: URL | undefined,
): string | URL | undefined {
  const isFolder = (place: string | URL | undefined): boolean => /[\\/]$/.test(String(place));
  for (const key of [...locations, namespace]) {
    if (key !== undefined && Object.hasOwn(imports, key) && !isFolder(imports[key])) return imports[key];
  }
  if (!url) return undefined;
  const [prefix] = Object.keys(imports)
    .filter((key) => isFolder(key) && isFolder(imports[key]) && url.href.startsWith(key))
    .sort((a, b) => b.length - a.length);
  if (prefix === undefined) return undefined;
  const folder = toUrl(imports[prefix] as string | URL, 'imports');
  const place = new URL(`./${url.href.slice(prefix.length)}`, folder);
  return place.href.startsWith(folder.href) ? place : undefined;
}
