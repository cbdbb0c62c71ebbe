import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, SHOP } from '../wsdl/build.js';
import { compile, scratchFolder } from '../wsdl/support.js';
import { cli } from './support.js';

/** Stands in for the package, so that Node itself loads what was written, with no build. */
const PACKAGE = {
  'node_modules/soap-hydra/package.json': '{"exports":{"./wsdl":"./wsdl.cjs"}}',
  'node_modules/soap-hydra/wsdl.cjs': `exports.WsdlService = class {
    constructor(description) { this.description = description; }
    invoke(operation, input) { return [operation, input, this.description.ports[0].version]; }
  };`,
};

test.each([
  ['a.mjs', '{}', 'a.d.mts', 'export class'],
  ['a.cjs', '{"type":"module"}', 'a.d.cts', 'module.exports'],
  ['a.js', '\uFEFF{"type":"module"}', 'a.d.ts', 'export class'],
  ['a.js', '{"name":"app"}', 'a.d.ts', 'module.exports'],
])('%s under the package.json %s is JavaScript that Node loads', async (name, manifest, declarations, syntax) => {
  const folder = folderWith({ ...PACKAGE, 'package.json': manifest });
  const { stderr } = await cli(['generate', SHOP, '-o', join(folder, 'src/new', name)]);
  expect(stderr).toMatch(/Wrote ShopServiceClient to .* and /);
  expect(readdirSync(join(folder, 'src/new')).sort()).toEqual([name, declarations].sort());
  expect(readFileSync(join(folder, 'src/new', name), 'utf8')).toContain(syntax);
  const program = `import { ShopServiceClient } from './src/new/${name}'; console.log(JSON.stringify(new ShopServiceClient().ping()))`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: folder });
  expect(JSON.parse(printed)).toEqual(['Ping', {}, '1.1']);
});

test('the nearest package.json decides, by the real path', async () => {
  const folder = folderWith({ 'package.json': '{"type":"module"}', 'old/package.json': '{}', 'bad/package.json': '{' });
  mkdirSync(join(folder, 'old/lib'));
  symlinkSync(join(folder, 'old/lib'), join(folder, 'link'));
  await cli(['generate', SHOP, '-o', join(folder, 'link/a.js')]);
  expect(readFileSync(join(folder, 'old/lib/a.js'), 'utf8')).toContain('module.exports');
  expect((await cli(['generate', SHOP, '-o', join(folder, 'bad/a.js')])).stderr).toMatch(/not valid JSON.*\.mjs/);
});

test("nothing is written when the declarations' name is that of the user's own file", async () => {
  const folder = folderWith({ 'a.d.mts': 'export type Mine = 1;' });
  expect((await cli(['generate', SHOP, '-o', join(folder, 'a.mjs')])).code).toBe(2);
  expect(readdirSync(folder)).toEqual(['a.d.mts']);
});

test('the declarations give the types that TypeScript output has, and the JavaScript runs', async () => {
  const { folder, remove } = scratchFolder();
  onTestFinished(remove);
  for (const name of ['a.mjs', 'b.cjs', 'c.js', 'd.mts']) await cli(['generate', SHOP, '-o', join(folder, name)]);
  for (const name of ['a.mjs', 'b.cjs', 'c.js', 'd.mjs']) {
    const program = `import { type Customer, ShopServiceClient } from './${name}';
      export const customer: Customer = (await new ShopServiceClient().getCustomer({ Id: 7 })).Customer;
      await new ShopServiceClient({ timeout: 1 }).ping();
      // @ts-expect-error
      await new ShopServiceClient().getCustomer({});`;
    writeFileSync(join(folder, `use-${name[0]}.ts`), program);
  }
  expect(compile(folder, { skipLibCheck: false })).toEqual([]);
  const { ShopServiceClient } = await import(join(folder, 'a.mjs'));
  expect(await new ShopServiceClient().envelopeFor('GetCustomer', { Id: 7 })).toContain('Id>7<');
});
