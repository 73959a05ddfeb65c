import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { HolonError } from '../../../decorators/errors.js';
import { type FileChange, readIfPresent, shownPath } from '../../files/disk.js';
import { matchByKey } from './definitions/keys.js';
import type { Definitions } from './definitions/shape.js';
import { developerSource, generateFiles } from './generate.js';
import type { ImportExtension } from './source/imports.js';
import { GENERATED_MARK } from './source/mark.js';

/** A change to one file of the output folder. */
export interface OutputChange extends FileChange {
  readonly action: 'create' | 'update' | 'delete';
}

/** What would bring the output folder up to date. */
export interface OutputPlan {
  /** For `writeFiles`. Empty when nothing has drifted. */
  readonly changes: readonly OutputChange[];
  /** What the developer must do by hand afterwards. */
  readonly notices: readonly string[];
}

/** Git may check files out with other line ends, and editors may add a byte-order mark. */
const plain = (bytes: Buffer): string =>
  bytes
    .toString()
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');

async function readFolder(folder: string): Promise<Map<string, Buffer>> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const files = new Map<string, Buffer>();
  for (const entry of entries) {
    const bytes = entry.name.endsWith('.ts') && !entry.isDirectory() && (await readIfPresent(join(folder, entry.name)));
    if (bytes) files.set(entry.name, bytes);
  }
  return files;
}

/** The developer's code under the model's new name. Only what the generator once wrote is changed. */
function carriedOver(text: string, from: string, to: string): string {
  const [start, end] = ['(?<![\\p{ID_Continue}$])', '(?![\\p{ID_Continue}$])'];
  return text
    .replace(new RegExp(`${start}${from}Base${end}`, 'gu'), `${to}Base`)
    .replace(new RegExp(`(?<=['"]\\./)${from}(?=\\.base\\b)`, 'gu'), to)
    .replace(new RegExp(`(?<=\\bclass\\s+)${from}${end}`, 'gu'), to);
}

/** A free name under which to keep a file that is about to be replaced. */
export function backupPath(path: string): string {
  for (let number = 1; ; number++) {
    const backup = `${path}${number > 1 ? `.${number}` : ''}.bak`;
    if (!existsSync(backup)) return backup;
  }
}

/**
 * Compares the output folder with the definitions, and writes nothing. Code that the developer wrote is never lost:
 * it follows a renamed model into its new file, and stays as a `.bak` file when its model is renamed or deleted.
 */
export async function planOutput(
  definitions: Definitions,
  folder: string,
  extension: ImportExtension = '.js',
): Promise<OutputPlan> {
  const generated = generateFiles(definitions, extension);
  const present = await readFolder(folder);
  const shown = (name: string): string => shownPath(join(folder, name));
  const earlier = [...present].flatMap(([file, bytes]) => {
    const text = plain(bytes);
    if (!/^[\p{ID_Continue}]+\.base\.ts$/u.test(file) || !text.startsWith(GENERATED_MARK)) return [];
    return [{ name: file.slice(0, -'.base.ts'.length), key: /^\/\/ Model key: (\S+)$/m.exec(text)?.[1] }];
  });
  const matches = matchByKey(earlier, definitions.models);
  const leaving = earlier.filter((old) => matches.get(old)?.name !== old.name);
  const isFree = (name: string): boolean => !present.has(`${name}.ts`) || leaving.some((old) => old.name === name);
  const wanted = new Map<string, string | null>(
    leaving.flatMap(({ name }) => [
      [`${name}.ts`, null],
      [`${name}.base.ts`, null],
    ]),
  );
  const backups: OutputChange[] = [];
  const notices: string[] = [];

  for (const { name, text, owner, model } of generated) {
    const bytes = present.get(name);
    const foreign = owner === 'generator' ? bytes && !plain(bytes).startsWith(GENERATED_MARK) : false;
    if (foreign) {
      const fix = 'Move it, or choose another "output" folder in holon.config.ts.';
      throw new HolonError(
        'FILE_IN_THE_WAY',
        `${shown(name)} was not written by Holon, so it is not overwritten. ${fix}`,
      );
    }
    if (owner === 'generator' || isFree(model!)) wanted.set(name, text);
    else if (!present.has(`${model}.base.ts`) && !plain(bytes!).includes(`${model}Base`)) {
      notices.push(
        `${shown(name)} is yours and was left alone. Make its class extend ${model}Base, with @Model(options).`,
      );
    }
  }
  for (const old of leaving) {
    const [file, to] = [`${old.name}.ts`, matches.get(old)?.name];
    const bytes = present.get(file);
    const news = to ? `${old.name} is now ${to}.` : `${old.name} is no longer a model.`;
    const imports = to
      ? `Change ${old.name} to ${to} wherever your code names it.`
      : 'Remove its imports from your code.';
    const untouched = (['.js', '.ts', ''] as const).some(
      (each) => bytes && plain(bytes) === developerSource(old.name, each),
    );
    if (!bytes || untouched) {
      notices.push(`${news} ${imports}`);
      continue;
    }
    const backup = backupPath(join(folder, file));
    backups.push({ path: backup, text: bytes, action: 'create' });
    const moves = to !== undefined && isFree(to);
    if (moves) wanted.set(`${to}.ts`, carriedOver(bytes.toString(), old.name, to));
    const code = moves ? `Your code has moved to ${shown(`${to}.ts`)}; the old file is` : 'Your code is';
    notices.push(`${news} ${code} kept as ${shownPath(backup)}: delete that when you no longer need it. ${imports}`);
  }

  const changes = [...wanted].flatMap(([name, text]): OutputChange[] => {
    const [bytes, path] = [present.get(name), join(folder, name)];
    if (text === null) return bytes ? [{ path, text, action: 'delete' }] : [];
    return bytes && plain(bytes) === text ? [] : [{ path, text, action: bytes ? 'update' : 'create' }];
  });
  // Where letter case does not tell files apart, deleting the old name would delete the new file.
  const written = new Set(changes.flatMap(({ path, text }) => (text === null ? [] : [path.toLowerCase()])));
  const clash = changes.find(({ path, text }) => text === null && written.has(path.toLowerCase()));
  if (clash) {
    const fix = 'Rename the model in two steps, through another name.';
    throw new HolonError(
      'FILE_IN_THE_WAY',
      `${shownPath(clash.path)} and its new name differ only in letter case. ${fix}`,
    );
  }
  return { changes: [...backups, ...changes], notices };
}
