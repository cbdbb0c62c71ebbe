import { existsSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { SecurityError, ValidationError } from '../../common/errors.js';
import { redactUrl } from '../../common/secrets.js';
import { isKnownNamespace } from './known.js';
import type { LoadOptions } from './options.js';

/** What an import or include says. */
export interface Reference {
  readonly location: string | undefined;
  readonly namespace: string | undefined;
}

/** Stands for the place of a WSDL that was given as text or bytes. */
export const GIVEN = new URL('given:wsdl');

export function isRemote({ protocol }: URL): boolean {
  return protocol === 'http:' || protocol === 'https:';
}

/** A path or URL that the user gave. */
export function toUrl(place: string | URL, option: string): URL {
  if (!(place instanceof URL) && (typeof place !== 'string' || place === '' || isDocument(place))) {
    throw new ValidationError('Expected a path or a URL, not the text of a document.', { path: option });
  }
  if (typeof place === 'string' && !/^(?:file:|[a-z][a-z\d+.-]+:\/\/)/i.test(place)) return pathToFileURL(place);
  const url = URL.canParse(String(place)) ? new URL(place) : undefined;
  if (url && (isRemote(url) || isLocal(url))) return url;
  throw new ValidationError('Expected a path, or a URL that starts with http://, https:// or file://.', {
    path: option,
  });
}

/** What `loadWsdl` was given: a place, or the document itself. */
export function toSource(source: string | URL | Uint8Array | ArrayBuffer): URL | Uint8Array | string {
  if (types.isUint8Array(source) || (typeof source === 'string' && isDocument(source))) return source;
  if (types.isAnyArrayBuffer(source)) return new Uint8Array(source);
  if (source instanceof URL || (typeof source === 'string' && source !== '')) return toUrl(source, 'pathOrUrl');
  throw new ValidationError("Expected a path, a URL, or the WSDL's text or bytes.", { path: 'pathOrUrl' });
}

/** Whether a string is XML, and not a path or URL. */
function isDocument(text: string): boolean {
  return /^\s*<|<[\w?][^<]*\s[^<]*>/.test(text.slice(0, 100_000));
}

/** The `folder` option, as a URL that ends in a slash. */
export function toFolder(folder: string | URL): URL {
  const url = toUrl(folder, 'folder');
  if (isLocal(url) && statSync(url, { throwIfNoEntry: false })?.isDirectory()) {
    return pathToFileURL(join(fileURLToPath(url), sep));
  }
  throw new ValidationError('Expected the path of a folder that exists.', { path: 'folder' });
}

/** Whether a local file is in the folder, both by its name and once symbolic links are followed. */
export function isInside(url: URL, folder: URL): boolean {
  const [path, named, real] = [fileURLToPath(url), fileURLToPath(folder), realpathSync(folder)];
  const holds = (outer: string, inner: string): boolean => {
    const way = relative(outer, inner);
    return way.split(sep)[0] !== '..' && !isAbsolute(way);
  };
  return (holds(named, path) || holds(real, path)) && (!existsSync(path) || holds(real, realpathSync(path)));
}

/** How messages name a document. */
export function nameOfUrl(url: URL, redact?: readonly string[]): string {
  if (url === GIVEN) return 'the given WSDL';
  return isLocal(url) ? fileURLToPath(url) : redactUrl(url.href, redact);
}

/** Where to read what `from` asks for, or `undefined` if there is nothing to read. */
export function locate(
  { location, namespace }: Reference,
  from: URL,
  options: LoadOptions,
  folder: URL | undefined,
): URL | undefined {
  const asker = nameOfUrl(from, options.redact);
  const base = from === GIVEN ? (folder ?? from) : from;
  const url = location && URL.canParse(location, base.href) ? new URL(location, base) : undefined;
  const { imports = {} } = options;
  const mapped =
    typeof imports === 'function'
      ? imports({ location, namespace, from: asker })
      : mapPlace(imports, [location, url?.href], namespace, url);
  if (mapped !== undefined) return toUrl(mapped, 'imports');
  if (!location || location.startsWith('#') || isKnownNamespace(namespace)) return undefined;
  const asked = `${from === GIVEN ? 'The given WSDL' : asker} imports ${JSON.stringify(redactUrl(location, options.redact))}`;
  if (url && isRemote(url)) return url;
  if (url?.protocol === 'file:' && isRemote(from)) {
    throw new SecurityError(
      `${asked}, but a remote document may not read local files. Map it with the imports option.`,
    );
  }
  if (base === GIVEN && (url === undefined || url.protocol === 'file:')) {
    throw new SecurityError(
      `${asked}, but a WSDL from text or bytes reads no local file. Set the folder option, or map it with the imports option.`,
    );
  }
  if (isRemote(from) || base === GIVEN || (url && !isLocal(url) && !/^[a-z]:[\\/]/i.test(location))) {
    throw new ValidationError(`${asked}, which is no path or http(s) URL. Map it with the imports option.`);
  }
  // A file that a download tool saved keeps its `?`, `#` or `%` in its name.
  const literal = join(fileURLToPath(new URL('.', base)), location);
  const file = url && isLocal(url) && !(/[?#%]/.test(location) && existsSync(literal)) ? url : pathToFileURL(literal);
  if (!folder || isInside(file, folder)) return file;
  throw new SecurityError(`${asked}, which leads out of the folder option's folder. Map it with the imports option.`);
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
