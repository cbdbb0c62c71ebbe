// The bare import stays in the declarations, and without it they would not extend vitest's.
import 'vitest';
import { expect } from 'vitest';
import type { RequestMatch } from './match.js';
import { toEqualXml, toHaveCalled, toHaveXPath, type XmlSubject } from './matchers.js';
import type { XPathValue } from './xml/query.js';

/** The matchers that importing `soap-hydra/vitest` adds to `expect`. */
export interface SoapHydraMatchers<Result = void> {
  /** For a `StubHydra`: the operation was called, or a request matched the conditions. Default: at least once. */
  toHaveCalled(match: string | RequestMatch, options?: { readonly times?: number | undefined }): Result;
  /**
   * For a request, a reply, a node or XML text: the path gives this value. Without a value, the path has a match or the
   * condition holds.
   */
  toHaveXPath(
    path: string,
    value?: XPathValue,
    options?: { readonly namespaces?: Readonly<Record<string, string>> | undefined },
  ): Result;
  /** For the same subjects: the same XML, whatever the prefixes, indentation and order of attributes. */
  toEqualXml(expected: XmlSubject): Result;
}

declare module 'vitest' {
  interface Assertion<T> extends SoapHydraMatchers {}
  interface AsymmetricMatchersContaining extends SoapHydraMatchers<unknown> {}
}

expect.extend({ toEqualXml, toHaveCalled, toHaveXPath });
