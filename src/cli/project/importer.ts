import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { createJiti } from 'jiti';
import { HolonError } from '../../../decorators/errors.js';
import { shownPath } from '../../generator/disk/files.js';
import * as holon from '../../index.js';
import { decoratedOwnName } from './own-name.js';

/** Loads a project's TypeScript or JavaScript files, each once. */
export type Importer = (path: string) => Promise<Record<string, unknown>>;

const modules = createRequire(import.meta.url).cache;
/** The project files that importers have put in Node's cache. */
const loaded = new Set<string>();

/** An error from the project's own code, with the file and line at which it arose. */
function loadError(path: string, root: string, cause: unknown): HolonError {
  const { message = String(cause), stack = '' } = (cause ?? {}) as Partial<Error>;
  const syntax = /^(?:ParseError|TRANSFORM_ERROR|SyntaxError): ([\s\S]*?)\s*\n\s*(.+):(\d+):(\d+)$/.exec(message);
  const frames = [...stack.matchAll(/^\s+at (?:.*\()?(?:async )?(?:file:\/\/)?(.+?):(\d+):\d+\)?$/gm)];
  const frame = frames.find(([, file]) => file.startsWith(root) && !file.includes(`${sep}node_modules${sep}`));
  const [text, stackOfRequires = ''] = message.split('\nRequire stack:\n- ');
  const place = syntax
    ? `${shownPath(syntax[2])}:${syntax[3]}:${Number(syntax[4]) + 1}`
    : frame
      ? `${shownPath(frame[1])}:${frame[2]}`
      : shownPath(stackOfRequires.split('\n')[0] || path);
  return new HolonError('LOAD_FAILED', `${place}: ${syntax?.[1] ?? text}`, { cause });
}

/**
 * Makes an importer that sees the files as they are now, in ES module and CommonJS projects alike. Their
 * `holon-ogm` is this very copy, since models are registered in its module state.
 */
export function newImporter(root: string): Importer {
  for (const file of loaded) delete modules[file];
  loaded.clear();
  const tsconfig = join(root, 'tsconfig.json');
  const jiti = createJiti(join(root, 'holon.config.ts'), {
    fsCache: false,
    interopDefault: true,
    tsconfigPaths: existsSync(tsconfig) && tsconfig,
    virtualModules: { 'holon-ogm': { ...holon, __esModule: true } },
    transformOptions: { babel: { plugins: [decoratedOwnName] } },
  });
  return async (path) => {
    const before = new Set(Object.keys(modules));
    try {
      return await jiti.import<Record<string, unknown>>(path);
    } catch (cause) {
      throw loadError(path, root, cause);
    } finally {
      const isOwn = (file: string): boolean => !before.has(file) && !file.includes(`${sep}node_modules${sep}`);
      for (const file of Object.keys(modules).filter(isOwn)) loaded.add(file);
    }
  };
}
