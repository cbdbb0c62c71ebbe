// The bare import stays in the declarations, and without it they would not extend vitest's.
import 'vitest';
import { expect } from 'vitest';
import { matchers, type SoapHydraMatchers } from './matchers.js';

export type { SoapHydraMatchers } from './matchers.js';

declare module 'vitest' {
  interface Assertion<T> extends SoapHydraMatchers {}
  interface AsymmetricMatchersContaining extends SoapHydraMatchers<unknown> {}
}

expect.extend(matchers);
