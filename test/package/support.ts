import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const TOOLS = join(ROOT, 'test/package/tools');

export const tool = (name: string) => join(TOOLS, 'node_modules/.bin', name);

/** What the command prints. A failure shows all of its output. */
export function run(cwd: string, command: string, ...args: string[]) {
  // vitest points NODE_PATH at this project's packages, which would hide one that a deployment lacks.
  const env = { ...process.env, NODE_PATH: '', NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  return new Promise<string>((resolve, reject) => {
    execFile(command, args, { cwd, env }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout.trim()),
    );
  });
}

/** Writes the files into the folder, and gives the folder. */
export function write(folder: string, files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** The code blocks of a page, in order. */
export const blocksOf = (page: string) =>
  Array.from(readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms), ([, language, code]) => ({
    language,
    code,
  }));
