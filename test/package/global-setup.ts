import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run, TOOLS } from './support.js';

/** Packs once, since packing rebuilds dist/, and installs the result in a project that the tests share. */
export default async function setup({ provide }) {
  const project = mkdtempSync(join(tmpdir(), 'soap-hydra-user-'));
  if (!existsSync(join(TOOLS, 'node_modules'))) await run(TOOLS, 'npm', 'ci');
  await run(ROOT, 'npm', 'pack', '--pack-destination', project);
  const archive = join(project, readdirSync(project)[0]);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', 'install', '--prefer-offline', archive, '@types/node@20', 'tsx@4', 'vitest@4', 'zod@4');
  provide('project', project);
  provide('archive', archive);
  return () => rmSync(project, { recursive: true });
}
