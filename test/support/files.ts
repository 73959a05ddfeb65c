import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeEach } from 'vitest';

/** A folder of a test file's own. */
export interface TestFolder {
  path(name?: string): string;
  read(name: string): string;
  write(name: string, content: string | Uint8Array): void;
}

/** Makes a folder that holds just these files at the start of each test. */
export function useFolder(files: Record<string, string> = {}): TestFolder {
  const root = mkdtempSync(join(tmpdir(), 'holon-files-'));
  const folder: TestFolder = {
    path: (name = '') => join(root, name),
    read: (name) => readFileSync(join(root, name), 'utf8'),
    write: (name, content) => writeFileSync(join(root, name), content),
  };
  beforeEach(() => {
    rmSync(root, { recursive: true, force: true });
    mkdirSync(root);
    for (const [name, content] of Object.entries(files)) folder.write(name, content);
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return folder;
}
