import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test, vi } from 'vitest';
import { serveShop, TICKET } from './shop-server.js';
import { blocksOf, ROOT, run, write } from './support.js';

test('the steps of the getting-started page work as they are written', async () => {
  const endpoint = await serveShop();
  const folder = write(join(inject('project'), 'getting-started'), { 'package.json': { type: 'module' } });
  vi.stubEnv('SHOP_TICKET', TICKET);
  vi.stubEnv('PATH', `${join(inject('project'), 'node_modules/.bin')}:${process.env.PATH}`);
  const printed = [];
  for (const { language, code } of blocksOf('docs/getting-started.md')) {
    if (language === 'ts') write(folder, { [/^\/\/ (\S+)/.exec(code)[1]]: code });
    else if (language === 'text') expect(printed.at(-1)).toBe(code.trim());
    // The commands are on PATH, so that none can come from the registry.
    else
      printed.push(
        await run(
          folder,
          'bash',
          '-ec',
          code.replaceAll('https://shop.example.com/soap', endpoint).replace(/^npx /gm, ''),
        ),
      );
  }
  expect(printed[0]).toMatch(/Session.*NotFound/s);
  expect(printed.join()).toContain('1 passed');
  expect(readFileSync(join(folder, 'fixtures/customer.xml'), 'utf8')).not.toContain(TICKET);

  const compilerOptions = { strict: true, module: 'nodenext', types: ['node'], noEmit: true, skipLibCheck: true };
  write(folder, { 'tsconfig.json': { compilerOptions } });
  expect(await run(folder, join(ROOT, 'node_modules/.bin/tsc'))).toBe('');
});
